//! A process of its own: a test that forks beside this one would hold the port open until its exec.
#![cfg(test)]

use std::io;
use std::net::Ipv4Addr;

use axum::Router;
use support::loopback::Loopback;
use tokio::net::TcpStream;

#[tokio::test]
async fn stopping_frees_the_port_despite_an_idle_connection() {
    let server = Loopback::bind(0).await.unwrap().serve(Router::new());
    let port = server.port();
    let _idle = TcpStream::connect((Ipv4Addr::LOCALHOST, port)).await.unwrap();
    assert_eq!(Loopback::bind(port).await.unwrap_err().kind(), io::ErrorKind::AddrInUse);
    assert_ne!(Loopback::bind_preferring(Some(port)).await.unwrap().port, port);
    server.stop().await;
    assert_eq!(Loopback::bind(port).await.unwrap().port, port);
}
