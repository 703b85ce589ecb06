"""The paper's algorithm, and Kennard-Stone, DUPLEX and SPXY."""
