//! The IEC 60870-5-104 server and client on TCP.
