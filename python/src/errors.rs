//! frond's errors as the exceptions of `frond/_errors.py`.

use frond::{Error, ErrorKind};
use pyo3::{PyErr, import_exception};

import_exception!(frond._errors, FrondError);
import_exception!(frond._errors, InputError);
import_exception!(frond._errors, DeviceError);
import_exception!(frond._errors, OutputError);

/// Work is cancelled only by an exception, which is raised in place of [`ErrorKind::Cancelled`].
pub fn raised(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::Input => InputError::new_err(message),
        ErrorKind::Device => DeviceError::new_err(message),
        ErrorKind::Output => OutputError::new_err(message),
        _ => FrondError::new_err(message),
    }
}
