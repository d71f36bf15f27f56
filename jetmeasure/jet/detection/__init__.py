"""Where the jet is, in three steps: propose `candidates`, gather `evidence`, reach a `decision`."""
