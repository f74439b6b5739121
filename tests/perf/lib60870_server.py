"""lib60870's server, with the same points as the benchmark gives Vigie. It runs until killed."""

import signal
import sys

import c104


def main() -> None:
    port, points, step, command, window = (int(word) for word in sys.argv[1:])
    server = c104.Server(ip="127.0.0.1", port=port)
    server.protocol_parameters.send_window_size = window
    station = server.add_station(common_address=1)
    assert station is not None
    for number in range(points):
        kind = c104.Type.M_SP_NA_1 if number < points // 2 else c104.Type.M_ME_NC_1
        station.add_point(io_address=1 + number * step, type=kind)
    station.add_point(io_address=command, type=c104.Type.C_SC_NA_1)
    server.start()
    print("ready", flush=True)
    signal.pause()


if __name__ == "__main__":
    main()
