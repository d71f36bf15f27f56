"""Following a jet from a rough path: by its look (`band`), and by its contrast (`trace`)."""
