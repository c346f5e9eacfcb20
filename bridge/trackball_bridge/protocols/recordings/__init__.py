"""The files of hid-recorder, evemu-record and libinput record: bytes in, reports out, and back to lines."""
