//! Serves each of the plant's devices over Modbus TCP, on a loopback address of its own.

use std::future::{self, Ready};
use std::net::TcpListener;
use std::thread;

use anyhow::{Context, Result};
use tokio_modbus::server::Service;
use tokio_modbus::server::tcp::Server;
use tokio_modbus::{ExceptionCode, Request, Response};

use crate::devices::Devices;

/// Listens for every device on the same port, and answers until the process ends.
pub fn serve(devices: &Devices, port: u16) -> Result<()> {
    let hosts = Vec::from_iter(devices.lock().iter().map(|device| device.host));
    if hosts.is_empty() {
        return Ok(());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_io().build()?;
    for (place, host) in hosts.into_iter().enumerate() {
        let listener = TcpListener::bind((host, port)).with_context(|| {
            format!("cannot serve Modbus on {host}:{port}. Choose another port with --modbus-port")
        })?;
        listener.set_nonblocking(true)?;
        let responder = Responder { devices: devices.clone(), place };
        runtime.spawn(async move {
            if let Err(error) = accept(listener, responder).await {
                log!("the device on {host} has stopped: {error}");
            }
        });
    }
    thread::Builder::new().spawn(move || runtime.block_on(future::pending::<()>()))?;
    Ok(())
}

async fn accept(listener: TcpListener, responder: Responder) -> std::io::Result<()> {
    let connected = |stream, _| future::ready(Ok(Some((responder.clone(), stream))));
    // A client that leaves, however abruptly, is not news.
    Server::new(listener.try_into()?).serve(&connected, drop).await
}

#[derive(Clone)]
struct Responder {
    devices: Devices,
    place: usize,
}

impl Service for Responder {
    type Request = Request<'static>;
    type Response = Option<Response>;
    type Exception = ExceptionCode;
    type Future = Ready<Result<Option<Response>, ExceptionCode>>;

    fn call(&self, request: Self::Request) -> Self::Future {
        let device = &mut self.devices.lock()[self.place];
        if device.silent {
            return future::ready(Ok(None));
        }
        let response = match request {
            Request::ReadDiscreteInputs(first, count) => {
                part(&device.discrete_inputs(), first, count).map(Response::ReadDiscreteInputs)
            }
            Request::ReadInputRegisters(first, count) => {
                part(&device.registers(), first, count).map(Response::ReadInputRegisters)
            }
            Request::ReadCoils(first, count) => {
                part(&device.coils(), first, count).map(Response::ReadCoils)
            }
            Request::ReadHoldingRegisters(first, count) => {
                part(&device.registers(), first, count).map(Response::ReadHoldingRegisters)
            }
            Request::WriteSingleCoil(address, state) => device
                .write_coils(address, &[state])
                .map(|()| Response::WriteSingleCoil(address, state)),
            Request::WriteMultipleCoils(first, states) => device
                .write_coils(first, &states)
                .map(|()| Response::WriteMultipleCoils(first, states.len() as u16)),
            Request::WriteSingleRegister(address, word) => device
                .write_registers(address, &[word])
                .map(|()| Response::WriteSingleRegister(address, word)),
            Request::WriteMultipleRegisters(first, words) => device
                .write_registers(first, &words)
                .map(|()| Response::WriteMultipleRegisters(first, words.len() as u16)),
            _ => Err(ExceptionCode::IllegalFunction),
        };
        future::ready(response.map(Some))
    }
}

fn part<T: Copy>(table: &[T], first: u16, count: u16) -> Result<Vec<T>, ExceptionCode> {
    let (first, count) = (usize::from(first), usize::from(count));
    table.get(first..first + count).map(<[T]>::to_vec).ok_or(ExceptionCode::IllegalDataAddress)
}
