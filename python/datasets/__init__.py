"""Writers of dataset files for the tests and the loading benchmark."""
