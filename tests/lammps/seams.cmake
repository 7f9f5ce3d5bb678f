# Where other commands meet the solver: the right answer, a warning, or a refusal.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(SHAPE "block 0 2 0 2 0 2")

# ---- Who does the short range ----

set(TABLES [[
@IONS@
pair_style coul/long 8
pair_coeff * *
pair_modify table 0
kspace_style ewald 1e-10
kspace_modify gewald 0.45
shell rm -f short.table
pair_write 1 1 4000 r 1 8 short.table LIKE 1 1
pair_write 1 2 4000 r 1 8 short.table UNLIKE 1 -1
run 0
variable exact equal $(pe)
kspace_style ace/periodic 1e-6
]])
set(USE "pair_coeff * * @SUB@ short.table LIKE\npair_coeff 1 2 @SUB@ short.table UNLIKE")
set(SUB "")
foreach(flag ewald pppm)
  refused("table .*gewald" "@TABLES@\npair_style table spline 4000 ${flag}\n@USE@\nrun 0")
  run("@TABLES@\npair_style table spline 4000 ${flag}\n@USE@\nkspace_modify gewald 0.45\nrun 0
       expect a table for ${flag}, with its g: pe-v_exact < 0.05")
endforeach()
set(SUB table)
refused("table .*msm" "@TABLES@\npair_style hybrid/overlay zero 3 table spline 4000 msm\npair_coeff * * zero\n@USE@\nrun 0")
run("@TABLES@\npair_style hybrid/overlay coul/long 8 table spline 4000 pppm\npair_coeff * * coul/long
     pair_coeff 3 3 table short.table LIKE\nrun 0\nexpect a table beside coul/long: pe-v_exact < 0.05")
set(SUB "")
run("@TABLES@\npair_style table spline 4000\n@USE@\nrun 0")
printed(1 "note: all of Coulomb is being added to pair style table")
refused("coul/msm .*msm" "@IONS@\npair_style coul/msm 8\npair_coeff * *\nkspace_style @KSPACE@\nrun 0")
host_has(lepton/coul has_lepton)
if(has_lepton)
  refused("lepton/coul .*gewald" [[
    @SALT@
    pair_style lepton/coul 8 pppm
    pair_coeff * * "qi*qj*erfc(0.4*r)/r"
    run 0]])
endif()

# ---- Errors in the pair style ----

set(HYBRID "@SALT@\npair_style hybrid/overlay coul/long 8 lj/cut/coul/long 8 zero 4\npair_coeff * * zero
            pair_coeff * 2* coul/long\npair_coeff 3 3 lj/cut/coul/long 0 1")
warned("types 1 and 1 have no" "@HYBRID@\nrun 0\nrun 0" RANKS 2)
warned("types 1 and 2 do not add up" "@HYBRID@\npair_coeff 1 1*2 lj/cut/coul/long 0 1\nrun 0")
run("@HYBRID@\npair_coeff 1 1 lj/cut/coul/long 0 1\nrun 0")
printed(0 "WARNING: ace")
warned("do not add up" "@SALT@\npair_style hybrid/scaled 0.5 coul/long 8\npair_coeff * * coul/long\nrun 0")
set(COUL /coul/long)
warned("neigh_modify exclude" "@SALT@\nneigh_modify exclude type 2 1\nrun 0")
host_has(coul/long/soft has_soft)
if(has_soft)
  warned("soft core" "@SALT@\npair_style coul/long/soft 1 10 8\npair_coeff * * 0.5\nrun 0")
endif()

set(CHAIN [[
units real
atom_style full
atom_modify map array
region box @SHAPE@ units box
create_box 2 box bond/types 1 extra/bond/per/atom 4 extra/special/per/atom 8
mass * 10
create_atoms 1 single 0 5 5 remap yes
create_atoms 1 single @SECOND@
create_atoms 1 single 3 5 5
create_atoms 1 single 4.5 5.5 5
create_atoms 2 single 2 1 9 remap yes
set atom 1 charge 2
set atom 2 charge -1.5
set atom 3 charge 0.5
set atom 4*5 charge -0.5
pair_style lj/cut@COUL@ 9
pair_coeff * * 0 1
@FINE_TABLE@
bond_style zero
bond_coeff *
create_bonds single/bond 1 1 2
create_bonds single/bond 1 2 3
create_bonds single/bond 1 3 4
]])
set(SHAPE "block 0 14 0 12 0 12")
set(SECOND "0.02 5 5")
warned("so close.*limits the accuracy.*-sf ace" "@CHAIN@\nkspace_style @KSPACE@\nrun 0")
run("@CHAIN@\nkspace_style @KSPACE@\nrun 0" FLAGS -sf ace)
printed(1 "the stock pair style is off by")
host_has(coul/long/cs has_core_shell)
if(has_core_shell)
  set(KSPACE "ace/periodic 1e-6")
  set(SECOND "0.05 5 5")
  warned("so close.*/cs limits the accuracy" "@CHAIN@\npair_style coul/long/cs 9\npair_coeff * *\nkspace_style @KSPACE@\nrun 0")
  set(KSPACE "ace/periodic 1e-5")
endif()
set(SECOND "1e-10 5 5")
run("@CHAIN@\nkspace_style @KSPACE@\nrun 0" FLAGS -sf ace)
printed(0 "off by")
set(SECOND "0 5 5")
foreach(COUL /coul/long "")
  refused("NaN for atom 2.*-sf ace" "@CHAIN@\nkspace_style @KSPACE@\nrun 0" RANKS 2)
endforeach()

# ---- Special pairs ----

set(SECOND "1.5 5.5 5")
set(END "kspace_style @KSPACE@\nrun 0")
set(energy VALUES "pe < 1e-3")
same_physics("a bond given twice" "@CHAIN@\ncreate_bonds single/bond 1 1 2\n@END@" ${energy})
same_physics("a deleted partner" "@CHAIN@\ngroup gone id 3\ndelete_atoms group gone bond yes\n@END@" ${energy})
same_physics("the last partner deleted" "@CHAIN@\ngroup gone id 4 5\ndelete_atoms group gone bond yes\n@END@" ${energy})
file(WRITE ${WORK}/far.data "IDs far apart\n\n4 atoms\n2 bonds\n1 atom types\n1 bond types\n0 20 xlo xhi\n0 20 ylo yhi\n0 20 zlo zhi\n
Atoms\n\n1 1 1 1 5 5 5\n2 1 1 -1 6.5 5 5\n3 2 1 0 12 12 12\n2000000000 2 1 0 13 12 12\n\nBonds\n\n1 1 1 2\n2 1 3 2000000000\n")
same_physics("a deleted partner beyond the atom map" [[
  units real
  atom_style full
  read_data far.data
  mass 1 1
  bond_style zero
  bond_coeff *
  @FORCE_FIELD@
  group gone id 2000000000
  delete_atoms group gone bond yes compress no
  run 0]] MODES split RANKS 1 ${energy})
set(OWN_WEIGHTS [[
@CHAIN@
special_bonds lj/coul 1e-20 1e-20 0.5
pair_style hybrid/overlay zero 3 lj/cut@COUL@ 9
pair_coeff * * zero
pair_coeff * * lj/cut@COUL@ 0 1
@FINE_TABLE@
pair_modify pair lj/cut@COUL@ special coul 0.3 0.5 0.8
]])
same_physics("weights of a sub-style" "@OWN_WEIGHTS@\n@END@" ${energy})
set(COUL "")
refused("different weights" "@OWN_WEIGHTS@\npair_modify pair zero special coul 0.1 0.1 0.1\n@END@")
set(SHAPE "block 0 6 0 12 0 12")
same_physics("partners half a period away" "@CHAIN@\ncreate_bonds single/bond 1 4 1\n@END@" ${energy})
set(SHAPE "prism 0 6.4 4 8 0 12 3 0 0")
set(SECOND "3.1 6.9 5")
same_physics("a partner that is not the nearest image" "@CHAIN@\n@END@" RANKS 1 ${energy})

# Only one of the two ranks sees this pair, and the atom on the other moves.
set(SHAPE "block 0 8 0 4 0 8")
set(PASSING [[
processors * 1 1
@IONS@
create_atoms 1 single 20.3 17.35 23.2 units box
create_atoms 1 single 26.1 5.8 23.2 units box
set atom 2049 charge 1
set atom 2050 charge -1
comm_modify cutoff 15
bond_style zero
bond_coeff *
pair_style zero 8
pair_coeff * *
create_bonds single/bond 1 2049 2050
kspace_style ace/periodic 1e-5
group last id 2050
velocity last set 0 -0.02 0 units box
fix move all nve/noforce
run 6
]])
set(BOX_EXTRAS "bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 4")
run("@PASSING@\nkspace_style ace/periodic 1e-6\nrun 0\nprint \"variable right equal $(fy[2050])\" file right")
run("@PASSING@\ninclude right\nexpect a bonded pair passes half a period: fy[2050]-v_right < 0.05" RANKS 2)
set(BOX_EXTRAS "")

# ---- Commands that look for the short range in the pair style ----

set(SHAPE "block 0 2 0 2 0 2")
refused("respa" "@SALT@\nrun_style respa 2 4 pair 1 kspace 2\nrun 1")
refused("respa" "@SALT@\nrun_style respa 2 4 inner 1 4 5 outer 2\nrun 1")
warned("group/group.*molecule" "@SALT@\ncompute g all group/group all kspace yes molecule inter\nrun 0")
warned("pair/local asks only" "@SALT@\ncompute p all pair/local eng\nrun 0")
host_has(born/matrix has_born_matrix)
if(has_born_matrix)
  set(BORN "compute v all pressure NULL virial\ncompute b all born/matrix numdiff 1e-6 v")
  refused("born/matrix" "@SALT@\n@BORN@\nrun 0")
  refused("numdiff/virial" "@SALT@\nfix v all numdiff/virial 1 1e-6\nrun 0")
  set(COUL /coul/long)
  warned("born/matrix .*long range" "@SALT@\n@BORN@\nrun 0")
endif()

# The second partition sees other charges at set-up, and would choose another g.
set(COUL /coul/long)
if(MPIEXEC)
  run([[
    @SALT@
    partition yes 2 set type 1 charge 0.05
    partition yes 2 set type 2 charge -0.05
    fix keep all store/state 1 fx fy fz
    run_style verlet/split
    run 1
    partition yes 1 write_dump all custom split.dump id f_keep[1] f_keep[2] f_keep[3] modify sort id format float %.16g]]
    RANKS 2 FLAGS -partition 1 1 -pscreen none)
  set(KSPACE "ewald 1e-10")
  run("@SALT@\nrun 0\nwrite_dump all custom stock.dump id fx fy fz modify sort id format float %.16g")
  compare_dumps(stock.dump split.dump 3.32e-3 "verlet/split has one g")
endif()

set(KSPACE "ace/periodic fine")
run("@SALT@" MAY_FAIL)
printed(1 "must be a number[^\n]*\\(plugin/settings.cpp:[0-9]+\\)")
