# Special bonds, shells, TIP4P and Yukawa.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

file(WRITE ${WORK}/chain.mol [[
# a flexible chain

5 atoms
4 bonds

Coords

1 0 0 0
2 1.2 0.9 0
3 2.4 0 0.2
4 3.6 0.9 0
5 4.4 0 0.9

Types

1 1
2 1
3 1
4 1
5 1

Charges

1 0.5
2 -0.7
3 0.3
4 0.6
5 -0.7

Bonds

1 1 1 2
2 1 2 3
3 1 3 4
4 1 4 5
]])
set(CHAINS [[
units real
atom_style full
lattice sc 7
region box block 0 3 0 3 0 3
create_box 1 box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
special_bonds lj 0 0 0.5 coul 0 0.2 0.8333
molecule chain chain.mol
create_atoms 0 box mol chain 3
mass 1 14
bond_style harmonic
bond_coeff 1 200 1.5
@FORCE_FIELD@
@MOVE@
timestep 0.5
]])
same_physics("1-4 scaling" "@CHAINS@\nrun 30" RANKS 3
             VALUES "pe < 1e-3" "pxx < 0.02" "pyy < 0.02" "pxy < 0.02")
same_physics("inserted molecules"
             "@CHAINS@\nfix more all deposit 3 0 5 17 region box near 2.5 attempt 200 mol chain units box\nrun 20"
             VALUES "atoms < 0" "pe < 1e-3")

file(WRITE ${WORK}/dimer.mol "# a dimer\n\n2 atoms\n1 bonds\n\nCoords\n\n1 0 0 0\n2 1 0 0\n\nTypes\n\n1 1\n2 1\n
Bonds\n\n1 1 1 2\n\nSpecial Bond Counts\n\n1 1 0 0\n2 1 0 0\n\nSpecial Bonds\n\n1 2\n2 1\n")
set(TEMPLATED [[
units real
molecule dimer dimer.mol
atom_style hybrid template dimer charge
lattice sc 7
region box block 0 3 0 3 0 3
create_box 1 box bond/types 1
create_atoms 0 box mol dimer 3
mass 1 14
bond_style zero
bond_coeff *
@FORCE_FIELD@
run 0]])
refused("atom_style template" "@TEMPLATED@")

# Ion 1 becomes a core and a shell on the same spot.
set(KSPACE "ace/periodic 1e-8")
set(SPLIT_ION [[
@IONS@
pair_style zero 0
pair_coeff * *
kspace_style @KSPACE@
run 0
variable merged equal $(pe)
create_atoms 3 single $(x[1]) $(y[1]) $(z[1]) units box
set atom 1 charge 3.5
set atom 217 charge -2.5
]])
string(REPLACE "create_box 3 box" "create_box 3 box bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2"
       IONS "${IONS}")
run([[
  @SPLIT_ION@
  bond_style zero
  bond_coeff *
  comm_modify cutoff 3
  create_bonds single/bond 1 1 217
  run 0
  expect a shell on its core: pe-v_merged < 2e-3]] RANKS 2)
refused("atoms 1 and 217 are charged and on one spot" "@SPLIT_ION@\nrun 0" RANKS 2)

same_physics("TIP4P" [[
  @MOLECULES@
  pair_style lj/cut/tip4p/long 1 2 1 1 0.1546 9
  pair_coeff * 2 0 1
  pair_coeff 1 1 0.1852 3.1589
  @FINE_TABLE@
  kspace_style @KSPACE@
  kspace_modify order 7
  compute e all pe/atom kspace
  compute s all stress/atom NULL kspace
  compute sum all reduce sum c_e c_s[1]
  @THERMO@ elong c_sum[*]
  run 0
  expect TIP4P energies add up: c_sum[1]-elong < 1e-6]] MODES split REFERENCE "pppm/tip4p 1e-8"
  VALUES "pe < 3e-3" "pxx < 0.2" "pxy < 0.2")

# coul/debye with a cutoff of 15 screening lengths is a converged direct sum.
set(SHAPE "block 0 2 0 2 0 2")
foreach(BOUNDARY "p p p" "p p s" "s p s")
  foreach(backend separable taylor ewald)
    run([[
      @IONS@
      set type 2 charge 0.5
      neigh_modify one 30000 page 900000
      pair_style coul/debye 0.4 45
      pair_coeff * *
      @THERMO@
      run 0
      write_dump all custom direct.dump id fx fy fz modify sort id format float %.16g
      variable direct equal $(pe)
      variable pressure equal $(pxx*vol)
      pair_style zero 3
      pair_coeff * *
      kspace_style ace/periodic 1e-6 yukawa 0.4 backend @backend@
      run 0
      write_dump all custom ours.dump id fx fy fz modify sort id format float %.16g
      expect Yukawa, @BOUNDARY@, @backend@, energy: pe/v_direct-1 < 1e-5
      expect its pressure: pxx*vol/v_pressure-1 < 1e-4]])
    compare_dumps(direct.dump ours.dump ${force_limit} "its forces")
  endforeach()
endforeach()
set(BOUNDARY "p p p")
same_physics("Yukawa as kappa vanishes" "@SALT@\nset type 1 charge 1.1\nrun 0" MODES whole
             OURS "1e-7 yukawa 1e-7 background yes" VALUES "pe < 1e-2")
