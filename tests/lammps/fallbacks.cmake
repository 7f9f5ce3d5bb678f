# Inputs that the /ace styles must leave to the stock code or work round, and what the log says.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(FLUID [[
lattice fcc @DENSITY@
region box block 0 7 0 7 0 7
create_box @TYPES@ box
create_atoms 1 box
mass * 1
set group all type/fraction 2 0.5 11
displace_atoms all random 0.05 0.05 0.05 3 units box
]])
set(DENSITY 0.8442)
set(TYPES 2)
set(LJ "pair_style lj/cut 2.5\npair_coeff * * 1 1")

# ---- The engine runs ----

set(TWICE "@FLUID@\npair_style hybrid lj/cut 2.5 lj/cut 3")
as_stock("a wildcard, overridden" "${TWICE}\npair_coeff * * lj/cut 1 1 1\npair_coeff 2 2 lj/cut 2 0.5 1\nrun 0" "pe < 1e-5")
as_stock("types that move to the second instance"
         "${TWICE}\npair_coeff 1 * lj/cut 1 1 1\npair_coeff 2 2 lj/cut 2 0.5 1\nrun 0\npair_coeff 1 2 lj/cut 2 0.7 1\nrun 0" "pe < 1e-5")
as_stock("a colloid across a face" [[
  @FLUID@
  set group all type 1
  region hole sphere 1 1 1 2.5 units box
  delete_atoms region hole
  create_atoms 2 single 1 1 1 units box
  @LJ@
  pair_coeff 1 2 1 1.2 7
  pair_coeff 2 2 1 4 11
  velocity all create 1 5 loop geom
  fix move all nve
  run 25]] "press < 1e-3")
as_stock("an excluded wall" [[
  @FLUID@
  @LJ@
  region low block INF INF INF INF 0 2.2
  group wall region low
  neigh_modify exclude group wall wall
  run 0]] "pe < 1e-5")
as_stock("a pair within a very narrow switch" [[
  units real
  atom_style charge
  atom_modify map array
  region box block 0 30 0 30 0 30
  create_box 1 box
  mass 1 1
  create_atoms 1 single 1 1 1
  create_atoms 1 single 10.999997 1 1
  pair_style lj/charmm/coul/long 9.99999 10
  pair_coeff * * 0.2 3.2
  kspace_style pppm 1e-5
  kspace_modify gewald 0.3 mesh 8 8 8
  run 3]] "fx[1] < 1e-3")
set(COUL /coul/long)
set(KSPACE "pppm 1e-6\nkspace_modify fftbench yes")
as_stock("fftbench" "@SALT@\nrun 1 post no" "pe < 0.1")
compare_cases(RANKS 2)
printed(0 "runs the stock code")
set(AMAT "")
if(help MATCHES "Parallel Simulator - [0-9]+ [A-Za-z]+ 202[3-9]")
  set(AMAT "kspace_modify amat onestep")
endif()
run("@SALT@\n@AMAT@\nrun 1" FLAGS -sf ace)
printed(1 "ignores, kspace_modify fftbench")

# ---- The stock code runs ----

as_stock("a steep Born repulsion" "@FLUID@\npair_style born 2.5\npair_coeff * * 1 0.001 1.03 0 0\nrun 0" "pe/(1+pe) < 1e-12")
as_stock("repulsive spheres" "@FLUID@\npair_style lj/cut 1.1225\npair_coeff * * 1 1\nrun 0" "pe < 1e-12")
as_stock("all but a few excluded" "@FLUID@\n@LJ@\ngroup most id 30:9999\nneigh_modify exclude group most most\nrun 0" "pe < 1e-12")
set(DENSITY 0.02)
as_stock("a thin gas" "@FLUID@\n@LJ@\nrun 0" "pe < 1e-12")
set(DENSITY 0.8442)
set(TYPES 300)
as_stock("many types" "@FLUID@\n@LJ@\nrun 1" "pe < 1e-12")
set(TYPES 2)
host_has(bpm/spring has_bpm)
if(has_bpm)
  as_stock("a bond that breaks between reneighbourings" [[
    atom_style bpm/sphere
    newton on off
    comm_modify vel yes
    special_bonds lj 0 1 1 coul 1 1 1
    lattice fcc 1.2
    region box block 0 5 0 5 0 5
    create_box 1 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4
    create_atoms 1 box
    @LJ@
    bond_style bpm/spring
    bond_coeff 1 1.0 0.02 0
    create_bonds single/bond 1 1 2
    group second id 2
    velocity second set 1 1 0 units box
    fix move all nve/noforce
    timestep 0.01
    run 6]] "fx[2] < 1e-9")
endif()
compare_cases()
printed(1 "born/ace runs the stock code, since the coefficients of types 1 and 1 overflow")
printed(3 "lj/cut/ace runs the stock code, since [^\n]*so few neighbours")
printed(1 "lj/cut/ace runs the stock code, since its tables for 300 atom types")
printed(0 "own near lists")

# A style that is asked for by name takes the engine anyway.
set(DENSITY 0.02)
run("@FLUID@\npair_style lj/cut/ace 2.5\npair_coeff * * 1 1\nrun 0")
printed(1 "own near lists")

# ---- Parts without an /ace version, each named once ----

run([[
  @MOLECULES@
  pair_style hybrid/overlay colloid 3 coul/msm 8 zero 3
  pair_coeff * * colloid 0.01 1 0 0
  pair_coeff * * coul/msm
  pair_coeff * * zero
  kspace_style msm 1e-2
  run 0
  minimize 0 0 1 1
  pair_style colloid 3
  pair_coeff * * 0.01 1 0 0
  kspace_style none
  run 0
  suffix off
  pair_style lj/cut/coul/long 8
  pair_coeff * * 0 1
  suffix on
  kspace_style pppm 1e-8
  run 1]] FLAGS -sf ace)
foreach(part "kspace style msm" "pair style coul/msm" "pair style colloid" "bond style harmonic")
  printed(1 "${part} runs the stock code, since it has no /ace version")
endforeach()
printed(1 "pair style lj/cut/coul/long runs the stock code, since the suffix was off")
printed(5 "runs the stock code")
printed(1 "WARNING[^\n]*table limits the accuracy")
printed(0 "-sf ace")
set(KSPACE "ewald 1e-4")
run("@SALT@\nrun 0")
printed(0 "ace/periodic: ")

# ---- CHARMM's dihedrals with threads ----

host_has(charmm/omp has_omp)
if(has_omp AND EXISTS ${EXAMPLES}/peptide/data.peptide)
  set(PEPTIDE [[
    units real
    atom_style full
    pair_style lj/charmm/coul/long 8 10
    bond_style harmonic
    angle_style charmm
    dihedral_style charmm
    improper_style harmonic
    read_data @EXAMPLES@/peptide/data.peptide
    kspace_style pppm 1e-6
    compute e all pe/atom
    compute s all stress/atom NULL virial
    compute sum all reduce sum c_e c_s[1]
    thermo_style custom step c_sum[*]
    ]])
  as_stock("energies of atoms" "${PEPTIDE}\nrun 0\nrun 1" "c_sum[1]+c_sum[2]/68568 < 0.5")
  set(ENV{OMP_NUM_THREADS} 2)
  set(ENV{OMP_WAIT_POLICY} passive)
  compare_cases(FLAGS -sf hybrid ace omp)
  printed(1 "dihedral style charmm runs on vector kernels")
  as_stock("energies of atoms with charmm/omp" "${PEPTIDE}\nrun 0\nrun 1" "c_sum[1]+c_sum[2]/68568 < 0.5")
  string(REPLACE "dihedral_style charmm\n" "dihedral_style charmm/omp\n" our_cases "${our_cases}")
  compare_cases(FLAGS -sf hybrid ace omp)
  printed(1 "dihedral style charmm runs without threads")
  refused("charmm/omp needs" "${PEPTIDE}\ndihedral_style hybrid charmm/omp\ndihedral_coeff * charmm/omp 0.2 1 180 1\nrun 0"
          FLAGS -sf hybrid ace omp)
endif()
