/** What the viewer asks of the page. `src/viewer/page/host.rs` describes this and `Status`. */
export interface Host {
  newCanvas(): HTMLCanvasElement;
  showStatus(json: string): void;
  setAddress(fragment: string, isNewEntry: boolean): void;
  download(name: string, bytes: Uint8Array<ArrayBuffer>): void;
  copy(text: string): void;
  chooseFile(): void;
  setFullscreen(isWanted: boolean | undefined): void;
  fail(message: string): void;
}

export interface Status {
  title: string;
  hasWebgpu: boolean;
  isBusy: boolean;
  hasPicture: boolean;
  message: string;
  isError: boolean;
  hasFocus: boolean;
  active: string[];
}
