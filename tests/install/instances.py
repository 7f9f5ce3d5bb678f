"""Several LAMMPS instances in one process keep apart, and one outlives an error."""

from lammps import lammps

WIGNER = 2.837297479480620


def one_charge_in_a_cube(edge):
    instance = lammps(cmdargs=["-log", "none", "-screen", "none", "-nocite"])
    instance.commands_string(f"""
        atom_style charge
        region box block 0 {edge} 0 {edge} 0 {edge}
        create_box 1 box
        create_atoms 1 single 1 1 1
        set atom 1 charge 1
        mass 1 1
        kspace_style ace/periodic 1e-8
    """)
    return instance


def check(instance, edge):
    instance.command("run 0")
    assert abs(instance.get_thermo("pe") + WIGNER / (2 * edge)) < 1e-7


first, second = one_charge_in_a_cube(5), one_charge_in_a_cube(8)
check(first, 5)
check(second, 8)
check(first, 5)
first.close()

try:
    second.commands_list(["kspace_style ace/periodic 1e-19", "run 0"])
except Exception as error:
    assert "out of reach" in str(error)
else:
    raise AssertionError("an impossible accuracy was accepted")
second.command("kspace_style ace/periodic 1e-8")
check(second, 8)
