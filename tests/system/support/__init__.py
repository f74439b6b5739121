"""What the system tests share: the processes under test, and the peers that talk to them."""
