"""ace-compare: the speed and the errors of stock LAMMPS and of ace/periodic, on one input."""
