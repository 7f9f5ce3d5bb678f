# Parts of whole jobs that the suffix must speed up, or leave alone, without changing their results.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
set(limit 3.32e-3)
set(SHAPE "block 0 4 0 4 0 5")
set(LJ "pair_coeff * * 0.1 2\npair_coeff 1 2* 0.05 1.8")
set(COULOMB "pair_modify table 0\nkspace_style @SOLVER@")

# ---- Hybrids over the same pairs share a pass ----

set(OVERLAY [[
  @CHAINS@
  pair_style hybrid/overlay lj/cut@ACE@ 8 coul/long@ACE@ 9 morse@ACE@ 8
  pair_coeff * * lj/cut@ACE@ 0.1 2
  pair_coeff * * coul/long@ACE@
  pair_coeff 1 * morse@ACE@ 0.1 1 2.5
  @COULOMB@]])
foreach(NEWTON on off)
  steps_as_stock("an overlay, newton ${NEWTON}" "${OVERLAY}" ${limit})
endforeach()
set(NEWTON on)
steps_as_stock("two short ranges side by side" [[
  @CHAINS@
  pair_style hybrid lj/cut/coul/long@ACE@ 8 9 buck/coul/long@ACE@ 7 9
  pair_coeff * * lj/cut/coul/long@ACE@ 0.1 2
  pair_coeff 1 2* buck/coul/long@ACE@ 400 0.3 2
  @COULOMB@]] ${limit})
compare_cases(RANKS 2 BY_NAME)
printed(2 "coul/long/ace shares a pass with lj/cut/ace")
printed(2 "morse/ace shares a pass with lj/cut/ace")
printed(1 "buck/coul/long/ace shares a pass with lj/cut/coul/long/ace")

string(REPLACE "morse@ACE@ 8" "morse@ACE@ 5" JUMP "${OVERLAY}")
steps_as_stock("a sum with a jump" "${JUMP}" ${limit})
steps_as_stock("weights of its own" "${OVERLAY}\npair_modify pair morse@ACE@ special lj 0 0 0.2" ${limit})
steps_as_stock("the energy of one sub-style" "${OVERLAY}\ncompute part all pair morse@ACE@" ${limit})
compare_cases(BY_NAME)
printed(0 "morse/ace shares")
printed(3 "morse/ace runs on its own")

# ---- Stock sub-styles get their lists directly ----

file(WRITE ${WORK}/some.sw "X X X 2 1.6 1.8 21 1.2 -0.333333333333 7.05 0.602 4 0 0\n")
foreach(variant "on|block 0 4 0 4 0 5" "off|block 0 4 0 4 0 5" "on|prism 0 1 0 4 0 5 0 0 1")
  string(REGEX MATCH "(.*)\\|(.*)" variant "${variant}")
  set(NEWTON ${CMAKE_MATCH_1})
  set(SHAPE ${CMAKE_MATCH_2})
  set(THREE_BODY "")
  set(ITS_COEFFICIENTS "")
  if(NEWTON STREQUAL on)
    set(THREE_BODY sw)
    set(ITS_COEFFICIENTS "pair_coeff * * sw some.sw X NULL X NULL")
  endif()
  steps_as_stock("stock lists, ${variant}" [[
    @CHAINS@
    pair_style hybrid/overlay @THREE_BODY@ morse 6.5 lj/cut/coul/long@ACE@ 10
    pair_coeff * * lj/cut/coul/long@ACE@ 0.1 2
    @ITS_COEFFICIENTS@
    pair_coeff 2 2 morse 0.1 1 2.5
    pair_coeff 2 4 morse 0.2 1 2.2
    neigh_modify exclude type 4 4
    pair_modify table 0
    kspace_style ewald 1e-9
    kspace_modify gewald 0.4]] ${limit})
endforeach()
set(NEWTON on)
set(SHAPE "block 0 4 0 4 0 5")
compare_cases(RANKS 2 BY_NAME)
printed(3 "without a list of all atoms")

# So do computes, unless they have a cutoff of their own.
foreach(NEWTON on off)
  as_stock("analysis, newton ${NEWTON}" [[
    @CHAINS@
    pair_style lj/cut/coul/long 8
    @LJ@
    kspace_style pppm 1e-4
    neigh_modify every 1 delay 0 check yes exclude type 4 4
    comm_modify cutoff 13
    variable vx atom 0.05*sin(mol)
    variable zero atom 0
    fix move all move variable NULL NULL NULL v_vx v_zero v_zero
    timestep 4
    compute half all rdf 4 1 * 2 3
    compute long all rdf 4 cutoff 10.5
    compute full all coord/atom cutoff 7.9
    compute sum all reduce sumsq c_full
    variable all equal c_half[1][3]+c_half[4][3]+c_half[4][5]+c_long[4][3]+c_sum/atoms
    fix mean all ave/time 3 20 60 v_all
    run 60]] "f_mean < 1e-9")
endforeach()
set(NEWTON on)
compare_cases(RANKS 2)
printed(2 "by a faster search")

# ---- rRESPA's ranges ----

# The stock lj/charmm/coul/long counts a middle range twice, so it is no reference for that.
foreach(case "lj/cut/coul/long@ACE@ 8 9|2 2 inner 1 4 5.5 outer 2" "lj/charmm/coul/long@ACE@ 7 8 9|2 2 inner 1 4 5.5 outer 2"
             "lj/cut/coul/long@ACE@ 8 9|3 2 2 inner 1 3 4 middle 2 5 6 outer 3")
  string(REPLACE "|" "\n@LJ@\nrun_style respa " lines "pair_style ${case}")
  foreach(side stock our)
    set(ACE ${${side}_suffix})
    string(REPLACE "1e-5" "1e-6" SOLVER "${${side}_solver}")
    run("@CHAINS@\n${lines}\n@COULOMB@\n@MOVE@\nrun 10
         write_dump all custom ${side}.dump id vx vy vz modify sort id format float %.16g" RANKS 2)
  endforeach()
  printed(1 "own near lists")
  compare_dumps(stock.dump our.dump 2e-7 "the velocities with ${case}")
endforeach()

# ---- Free energies ----

host_has(adapt/fep has_fep)
if(has_fep)
  set(SOLUTE [[
    @CHAINS@
    pair_style lj/cut/coul/long/soft 2 0.5 10 8 9
    pair_coeff * * 0.1 2 1
    kspace_style ewald 1e-5
    variable lambda equal 1-0.02*step
    variable small equal -1e-4
    fix soften all adapt/fep 5 pair lj/cut/coul/long/soft lambda 1 2* v_lambda
    compute core all fep 300 pair lj/cut/coul/long/soft lambda 1 2* v_small
    compute depth all fep 300 pair lj/cut/coul/long/soft epsilon 2 2 v_small
    compute charge all fep 300 atom charge 2 v_small
    fix mean all ave/time 5 2 10 c_core[1] c_depth[1] c_charge[1]
    @MOVE@
    timestep 0.1
    run 10]])
  as_stock("the derivative by lambda" "${SOLUTE}" "f_mean[1]/v_small < 0.01")
  as_stock("by epsilon" "${SOLUTE}" "f_mean[2]/v_small < 0.001")
  as_stock("by a charge" "${SOLUTE}" "f_mean[3]/v_small < 0.2")
  compare_cases(RANKS 2)
  printed(3 "in mixed precision")
  printed(3 "soft/ace runs on its own near lists")
endif()

# The soft core comes between two reneighbourings.
host_has(lj/cut/tip4p/long/soft has_soft_water)
if(has_soft_water)
  set(OF_ATOM 0)
  set(SPEED 0.002)
  set(stock_solver "pppm/tip4p 1e-7\nkspace_modify order 7")
  steps_as_stock("four-site water that softens" [[
    @MOLECULES@
    pair_style lj/cut/tip4p/long/soft 1 2 1 1 0.15 2 0.5 10 8
    pair_coeff * * 0 1 1
    pair_coeff 1 1 0.16 3.15 1
    @COULOMB@
    kspace_modify gewald 0.45
    variable lambda equal 1-0.1*(step>14)
    fix soften all adapt 1 pair lj/cut/tip4p/long/soft lambda 1 1 v_lambda]] ${limit})
  compare_cases(RANKS 2)
  printed(1 "leaves the pairs of types with a soft core")
  set(OF_ATOM 1)
  set(SPEED 0.015)
  set(stock_solver "ewald 1e-10")
endif()

foreach(types "* *" "1 2")
  steps_as_stock("the scale of types ${types}" [[
    @CHAINS@
    pair_style coul/long 9
    pair_coeff * *
    @COULOMB@
    kspace_modify gewald 0.4
    variable scale equal 0.05*step
    fix scale all adapt 1 pair coul/long scale @types@ v_scale]] ${limit})
endforeach()
steps_as_stock("ghosts by type" [[
  @CHAINS@
  pair_style lj/cut 4
  @LJ@
  pair_coeff 1 1 0.1 2 14
  neighbor 1 multi
  comm_modify mode multi cutoff/multi * 6]] ${limit})
string(REPLACE "pair_style lj/cut 4" "suffix off\npair_style lj/cut/ace 4" our_cases "${our_cases}")
compare_cases(RANKS 2)
printed(3 "own near lists")

# ---- Tables ----

set(TABLE [[
  @CHAINS@
  pair_style lj/cut 8
  pair_coeff * * 0.3 2.4
  shell rm -f lj.table
  pair_write 1 1 2000 r @INNER@ 7.9 lj.table LJ
  pair_style table@ACE@ @KIND@
  pair_coeff * * lj.table LJ]])
set(INNER 0.8)
foreach(KIND "linear 2000" "bitmap 12" "lookup 300")
  steps_as_stock("table ${KIND}" "${TABLE}" ${limit})
endforeach()
compare_cases(BY_NAME)
printed(2 "own near lists")
printed(1 "table/ace runs the stock code, since it is too rough")

# Under the suffix such a style has the stock name, for other commands and in files.
set(MORSE "pair_style morse 14\npair_coeff * * 0.1 1 2.5")
run("@CHAINS@\n@MORSE@\nrun 1000 post no\nprint \"variable before equal $(pe)\" file before\nwrite_restart morse.restart
     suffix off\nvariable depth equal 0.1\nfix depth all adapt 0 pair morse d0 * * v_depth\nunfix depth\n@MORSE@\nrun 1000 post no" FLAGS -sf ace)
printed(1 "own near lists")
printed(1 "morse/ace runs the stock code, since the suffix was off")
file(STRINGS ${WORK}/morse.restart names REGEX "morse")
string(REGEX MATCH "/ace" has_suffix "${names}")
string(COMPARE EQUAL "${has_suffix}" "" is_plain)
verdict(${is_plain} "the restart file has the plain name")
run("read_restart morse.restart\nrun 0\ninclude before\nexpect it continues without the suffix: pe-v_before < 1e-3")

# An atom flies into another, past the start of the table.
set(ACE /ace)
set(KIND "spline 1000")
run("${TABLE}\ngroup one id 1
     fix fly one move linear $((x[8]-x[1])/30) $((y[8]-y[1])/30) $((z[8]-z[1])/30) units box\ntimestep 1\nrun 30" MAY_FAIL)
printed(1 "own near lists")
printed(1 "ERROR[^\n]*Pair distance < table inner cutoff")

# ---- Other solvers ----

set(SHAPE "block 0 3 0 3 0 3")
set(COUL /coul/long)
foreach(KSPACE "ewald 1e-6" "pppm/stagger 1e-6")
  as_stock("the long range of ${KSPACE}" "@SALT@\ncompute long all pe kspace\nthermo_style custom step c_long\nrun 0" "c_long < 0.2")
endforeach()
set(KSPACE "ewald 1e-8")
set(SHAPE "block 0 2 0 2 0 2")
as_stock("the stresses of a direct sum" "@SALT@\ncompute s all stress/atom NULL virial\nvariable s atom id*(c_s[1]+c_s[5])/68568.415
         compute mean all reduce ave v_s\nthermo_style custom step c_mean\nrun 0" "c_mean < 0.02")
compare_cases(RANKS 2)
printed(3 "using a direct sum")

# What we would refuse runs stock, with the settings of kspace_modify.
set(BOUNDARY "p p f")
as_stock("no force along z" "@SALT@\nkspace_modify slab nozforce\nkspace_modify kmax/ewald 3 3 5\nrun 0\nrun 0" "pe+fz[5] < 1e-3")
set(BOUNDARY "p p p")
set(KSPACE "ewald 0\nkspace_modify force 1e-3")
as_stock("an accuracy of zero" "@SALT@\nrun 0" "pe < 1e-3")
compare_cases(RANKS 2)
printed(2 "kspace style ewald runs the stock code")
