"""The explorers of the book: `_<chapter>.py` holds those named `<chapter>.<variable>`."""
