"""Studies with many variables whose best designs are known. All but Fyffe's are made up."""
