//! JPEG, WebP and TIFF, read back by ffmpeg.
