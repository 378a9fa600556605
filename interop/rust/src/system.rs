//! Two figures that only the operating system and its allocator know.

use std::net::TcpStream;

/// Bytes that the other end has received.
#[cfg(target_os = "linux")]
pub fn bytes_acked(socket: &TcpStream) -> Option<u64> {
    use std::os::fd::AsRawFd;
    // SAFETY: all zeros is a valid tcp_info, and the call writes at most `size` bytes of it.
    unsafe {
        let mut info: libc::tcp_info = std::mem::zeroed();
        let mut size = size_of_val(&info) as libc::socklen_t;
        let status = libc::getsockopt(
            socket.as_raw_fd(),
            libc::IPPROTO_TCP,
            libc::TCP_INFO,
            (&raw mut info).cast(),
            &mut size,
        );
        (status == 0).then_some(info.tcpi_bytes_acked)
    }
}

#[cfg(not(target_os = "linux"))]
pub fn bytes_acked(_: &TcpStream) -> Option<u64> {
    None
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
