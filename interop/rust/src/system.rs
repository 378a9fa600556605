//! Two figures that only the operating system and its allocator know.

use std::net::TcpStream;

/// Bytes that the socket has taken and not yet delivered.
#[cfg(target_os = "linux")]
pub fn unsent(socket: &TcpStream) -> f64 {
    use std::os::fd::AsRawFd;
    let mut length: libc::c_int = 0;
    // SAFETY: the descriptor is open, and this request writes one int.
    unsafe { libc::ioctl(socket.as_raw_fd(), libc::TIOCOUTQ, &mut length) };
    length.into()
}

#[cfg(not(target_os = "linux"))]
pub fn unsent(_: &TcpStream) -> f64 {
    0.0
}

/// Bytes of heap in use. A counting allocator would work anywhere, but slow the other scenarios.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub fn live_heap() -> crate::Result<f64> {
    // SAFETY: the call has no preconditions.
    let info = unsafe { libc::mallinfo2() };
    Ok((info.uordblks + info.hblkhd) as f64)
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn live_heap() -> crate::Result<f64> {
    Err("the heap can be measured only with glibc".into())
}
