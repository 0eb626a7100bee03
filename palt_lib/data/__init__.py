"""Life data, stress histories and the file reader."""
