# The bonded styles and SHAKE beside the stock code, in runs with seeded coefficients. Both sides are in
# double, so their trajectories must stay together.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

# Ethanol, whose hydrogens make stars of four, three and two atoms, and a bent molecule of three kinds
# of atom. Each term has the type 1, 2 or 3.
function(section name)
  set(text "${name}\n\n")
  set(number 0)
  foreach(line IN LISTS ARGN)
    math(EXPR number "${number} + 1")
    string(APPEND text "${number} ${line}\n")
  endforeach()
  file(APPEND ${WORK}/mixture.mol "\n${text}")
endfunction()
file(WRITE ${WORK}/mixture.mol "# two molecules\n\n12 atoms\n10 bonds\n14 angles\n12 dihedrals\n3 impropers\n")
section(Coords "1.19 -0.38 0" "0 0.55 0" "-1.19 -0.23 0" "2.12 0.2 0" "1.18 -1.02 0.89" "1.18 -1.02 -0.89"
        "0.03 1.2 0.89" "0.03 1.2 -0.89" "-1.95 0.38 0.2" "0 0 2.9" "0.9 0.5 3.1" "-0.8 0.7 2.8")
section(Types 1 1 2 3 3 3 3 3 3 2 3 4)
section(Charges -0.2 0.1 -0.7 0.1 0.1 0.1 0.05 0.05 0.4 -0.8 0.4 0.4)
section(Bonds "1 1 2" "1 2 3" "2 1 4" "2 1 5" "2 1 6" "2 2 7" "2 2 8" "3 3 9" "3 10 11" "2 10 12")
section(Angles "1 1 2 3" "1 2 3 9" "2 2 1 4" "2 2 1 5" "2 2 1 6" "1 4 1 5" "1 4 1 6" "1 5 1 6" "2 1 2 7"
        "2 1 2 8" "2 3 2 7" "2 3 2 8" "1 7 2 8" "3 11 10 12")
section(Dihedrals "1 4 1 2 3" "1 5 1 2 3" "1 6 1 2 3" "2 4 1 2 7" "2 5 1 2 7" "2 6 1 2 7" "2 4 1 2 8" "2 5 1 2 8"
        "2 6 1 2 8" "3 1 2 3 9" "3 7 2 3 9" "3 8 2 3 9")
section(Impropers "1 4 1 5 6" "2 1 2 3 7" "3 2 1 4 5")

set(MIXTURE [[
newton @NEWTON@
units real
boundary @BOUNDARY@
atom_style full
atom_modify map array
lattice sc 6.2 origin 0.5 0.5 0.5
region box @SHAPE@
create_box 4 box bond/types 3 angle/types 3 dihedral/types 3 improper/types 3 extra/bond/per/atom 6 &
  extra/angle/per/atom 24 extra/dihedral/per/atom 80 extra/improper/per/atom 4 extra/special/per/atom 40
special_bonds charmm
molecule mixture mixture.mol
create_atoms 0 box mol mixture 3
displace_atoms all random 0.08 0.08 0.08 5 units box
mass 1 12
mass 2 16
mass 3 1
mass 4 2
suffix off
pair_style @PAIR@
pair_coeff * * 0.001 1.2 0.1 2.4
@ACE@
neigh_modify every 3 delay 0 check no
velocity all create 400 7 loop geom
timestep 0.5
]])
set(PAIR "lj/charmm/coul/charmm 4 5")
set(MOTION "fix move all nve")
set(our_suffix "suffix ace")
set(PLAIN_STEPS [[
@MOTION@
compute e all pe/atom
compute s all stress/atom NULL virial
compute c all centroid/stress/atom NULL bond angle dihedral improper pair
compute of_pair all pressure NULL pair
fix plain all store/state 17 fx fy fz
variable components equal (c_thermo_press[1]+c_thermo_press[5]+c_of_pair[4])/1e3
variable pressure atom v_components
fix wants_virial all ave/time 19 1 19 c_thermo_press c_of_pair
fix pressure all store/state 19 v_pressure
variable stress atom (c_s[1]+2*c_s[2]+3*c_s[3]+c_s[4]+2*c_s[5]+3*c_s[6])/1e6
variable centroid atom (c_c[1]+2*c_c[2]+3*c_c[3]+4*c_c[4]+5*c_c[5]+6*c_c[6]+7*c_c[7]+8*c_c[8]+9*c_c[9])/1e6
variable totals equal (emol+2*evdwl+3*ecoul)/atoms+(pxx+pyz)/1e3+temp/300
variable of_all atom v_totals+f_pressure
thermo_style custom step emol evdwl ecoul pxx pyz temp
dump last all custom 21 @file@-@side@.* id f_plain[1] f_plain[2] f_plain[3] c_e v_stress v_centroid v_of_all
dump_modify last sort id format float %.16g
run 21 post no]])

# A word a~b stands for a seeded number between those two, and a ; starts another command.
set(bond_harmonic "200~400 1~1.5")
set(angle_harmonic "30~80 100~120")
set(angle_charmm "30~80 100~120 0~30 1.8~2.4")
set(angle_class2 "100~120 30~80 -9~9 -9~9; bb -9~9 LENGTH 1.2; ba -9~9 -9~9 LENGTH 1.2")
set(dihedral_opls "-2~2 -2~2 -2~2 -2~2")
set(dihedral_harmonic "0~2 SIGN ORDER")
set(dihedral_fourier "3 -2~2 ORDER -180~180 0~2 0 0~90 0~2 5 -180~180")
set(dihedral_charmm "0~2 ORDER ORDER0 WEIGHT")
set(dihedral_charmmfsw "${dihedral_charmm}")
set(dihedral_class2 "-1~1 0~90 -1~1 0~90 -1~1 0~90; mbt -2~2 -2~2 -2~2 1~1.5; ebt -2~2 -2~2 -2~2 -2~2 -2~2 -2~2 1~1.5 1~1.5;
    at -2~2 -2~2 -2~2 -2~2 -2~2 -2~2 100~120 100~120; aat -9~9 100~120 100~120; bb13 -9~9 1~1.5 1~1.5")
set(improper_harmonic "5~40 0~40")
set(improper_cvff "0~2 SIGN ORDER")
set(improper_class2 "0~20 0~30; aa -5~5 -5~5 -5~5 100~120 100~120 100~120")
set(SIGN 1 -1 1)
set(ORDER 3 6 0)
set(WEIGHT 1 0 0.5)
set(LENGTH 1.5 1.1 0.9)

# Sets `style` to the commands for one style, or for a hybrid in which the types take turns.
function(define kind)
  list(LENGTH ARGN count)
  string(REPLACE ";" " " style "${kind}_style;${ARGN}")
  if(count GREATER 1)
    string(REPLACE "_style" "_style hybrid" style "${style}")
  endif()
  foreach(type 1 2 3)
    math(EXPR turn "${type} % ${count}")
    math(EXPR index "${type} - 1")
    list(GET ARGN ${turn} name)
    string(REGEX REPLACE "([-0-9.]+)~([-0-9.]+)" "$(random(\\1,\\2,11))" lines "${${kind}_${name}}")
    foreach(word SIGN ORDER WEIGHT LENGTH)
      list(GET ${word} ${index} value)
      string(REPLACE ${word} ${value} lines "${lines}")
    endforeach()
    if(count EQUAL 1)
      set(name "")
    endif()
    foreach(line IN LISTS lines)
      string(STRIP "${line}" line)
      string(APPEND style "\n${kind}_coeff ${type} ${name} ${line}")
    endforeach()
  endforeach()
  set(style "${style}" PARENT_SCOPE)
endfunction()

# bonded(NAME "kind names..." ... [THEN commands]) adds a case, and counts its styles in `fast`.
function(bonded name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" THEN "")
  set(input "@MIXTURE@")
  foreach(part IN LISTS arg_UNPARSED_ARGUMENTS)
    string(REPLACE " " ";" part "${part}")
    define(${part})
    string(APPEND input "\n${style}")
    list(LENGTH part words)
    if(NOT part MATCHES "^bond")
      math(EXPR fast "${fast} + ${words} - 1")
    endif()
  endforeach()
  steps_as_stock("${name}" "${input}\n${arg_THEN}" ${LIMIT})
  foreach(list stock_cases our_cases dumped_cases fast)
    set(${list} "${${list}}" PARENT_SCOPE)
  endforeach()
endfunction()

function(compare_bonded ranks)
  compare_cases(BY_NAME RANKS ${ranks})
  printed(${fast} "(angle|dihedral|improper) style [a-z0-9]+ runs on vector kernels")
  foreach(list stock_cases our_cases dumped_cases)
    set(${list} "" PARENT_SCOPE)
  endforeach()
  set(fast 0 PARENT_SCOPE)
  set(output "${output}" PARENT_SCOPE)
endfunction()

set(fast 0)
set(LIMIT 1e-7)
host_has(fourier has_fourier)
set(dihedrals opls harmonic charmm class2)
set(mixed_dihedrals "dihedral opls charmm class2")
if(has_fourier)
  list(APPEND dihedrals fourier)
  set(mixed_dihedrals "dihedral fourier charmm class2")
endif()
string(REGEX MATCH "Simulator - [0-9]+ [A-Za-z]+ ([0-9]+)" release "${help}")
string(COMPARE GREATER "${CMAKE_MATCH_1}" 2022 can_adapt_angles)
string(COMPARE GREATER "${CMAKE_MATCH_1}" 2024 can_adapt_dihedrals)
set(all_kinds "bond harmonic" "angle charmm" "dihedral charmm" "improper harmonic")
set(hybrids "bond harmonic" "angle harmonic charmm class2" "${mixed_dihedrals}" "improper harmonic cvff class2")
set(RIGID "fix rigid all shake 1e-12 200 0 b 2 3 a 3")
if(NOT MOST_RANKS)
  set(MOST_RANKS 4)
endif()

foreach(ranks 1 ${MOST_RANKS})
  set(SHAPE "block 0 3 0 3 0 3")
  foreach(style "angle harmonic" "angle charmm" "angle class2" "improper harmonic"
                "improper cvff" "improper class2")
    bonded("${style}" "${style}")
  endforeach()
  foreach(name IN LISTS dihedrals)
    bonded("dihedral ${name}" "dihedral ${name}")
  endforeach()
  set(PAIR "lj/charmmfsw/coul/charmmfsh 4 5")
  bonded("charmmfsw, shifted" "dihedral charmmfsw")
  set(PAIR "lj/charmmfsw/coul/long 4 5\nkspace_style ewald 1e-3")
  bonded("charmmfsw, with a solver" "dihedral charmmfsw")
  set(PAIR "lj/charmm/coul/charmm 4 5")
  bonded("hybrids" ${hybrids})
  if(can_adapt_angles)
    bonded("fix adapt" "angle harmonic" THEN "variable k equal 30+step\nfix a all adapt 1 angle harmonic k 1 v_k")
  endif()
  if(can_adapt_dihedrals)
    bonded("fix adapt in a hybrid" "angle harmonic charmm" THEN "variable k equal 30+step\nfix a all adapt 2 angle charmm k 1 v_k")
    bonded("fix adapt on four atoms" "dihedral opls" "improper cvff" THEN "variable k equal step/10
           fix a all adapt 1 dihedral opls k2 1 v_k improper cvff k 1*2 v_k")
  endif()
  bonded("bonds that break" ${all_kinds} THEN "fix b all bond/break 4 1 1.42")
  bonded("bonds that form" ${all_kinds} THEN "fix b all bond/create 4 1 2 3.2 1 iparam 5 1 jparam 3 2 atype 1 dtype 2")
  bonded("SHAKE" ${all_kinds} THEN "${RIGID}")
  bonded("loose SHAKE on stars" ${all_kinds} THEN "fix rigid all shake 1e-3 2 0 b 2 3")
  bonded("SHAKE on some, with statistics" ${all_kinds} THEN "group some id 1:120\nfix rigid some shake 1e-12 200 5 m 1 2 a 3")
  bonded("SHAKE with a mass for each atom" ${all_kinds} THEN "fix m all property/atom rmass ghost yes
         variable m atom 1+id%7\nset group all mass v_m\n${RIGID}")
  foreach(NEWTON off "on off")
    bonded("newton ${NEWTON}" ${hybrids} THEN "${RIGID}")
  endforeach()
  set(NEWTON on)
  set(SHAPE "prism 0 3 0 3 0 3 1 -0.5 0.7")
  set(MOTION "fix move all npt temp 300 300 50 tri 1 1 200")
  bonded("SHAKE in a tilted cell that changes" ${all_kinds} THEN "${RIGID}")
  set(MOTION "fix move all nve\nfix pace all dt/reset 3 0.1 1 0.02 units box")
  set(SHAPE "block 5000 5003 -7003 -7000 0 3")
  set(LIMIT 1e-5) # the stock fix rounds the next positions to 1e-11, and a force is that times mass/step^2
  bonded("SHAKE far from the origin, with changing steps" ${all_kinds} THEN "${RIGID}")
  set(LIMIT 1e-7)
  set(MOTION "fix move all nve")
  compare_bonded(${ranks})
  printed(8 "fix shake runs on vector kernels")
  printed(0 "(angle|dihedral|improper|fix) style [^\n]* runs the stock code")
endforeach()

# Atoms in line, in a plane, or on one spot, where each stock style has its own rule. The stock angles
# come from their cosines, which leaves 1e-8 of rounding at 0 and 180 degrees, times a stiffness of 100.
set(LIMIT 1e-5)
set(SHAPE "block 0 2 0 2 0 2")
set(MOTION "")
set(shapes "x+0.1*(id%12) 0*x+1 0*x+1" "x+0.1*(id%12) 0*x+1+1e-4*sin(id) 0*x+1" "x y 0*x+1" "x y 1+0.01*sin(id)")
foreach(shape IN LISTS shapes)
  string(REPLACE " " ";" to "${shape}")
  set(flatten "")
  foreach(axis x y z)
    list(POP_FRONT to formula)
    string(APPEND flatten "variable ${axis} atom ${formula}\nset group all ${axis} v_${axis}\n")
  endforeach()
  set(PAIR "zero 5 nocoeff")
  set(WEIGHT 0 0 0)
  string(MAKE_C_IDENTIFIER "${shape}" name)
  bonded("flat ${name}" "angle harmonic charmm class2" "dihedral opls harmonic charmm" "improper harmonic cvff"
         THEN "${flatten}")
endforeach()
set(PAIR "zero 5 nocoeff")
bonded("on one spot" "dihedral harmonic charmm" THEN "set group all x 1 y 2 z 3")
compare_bonded(1)
set(LIMIT 1e-7)
set(PAIR "lj/charmm/coul/charmm 4 5")
set(WEIGHT 1 0 0.5)
set(MOTION "fix move all nve")

# Threads, where there are enough terms for them
set(SHAPE "block 0 7 0 7 0 7")
set(ENV{OMP_NUM_THREADS} 2)
bonded("threads" ${all_kinds} THEN "${RIGID}")
compare_bonded(1)
set(ENV{OMP_NUM_THREADS} 1)

# These find the stock fix, or need its own code.
set(SHAPE "block 0 3 0 2 0 2")
bonded("rattle" ${all_kinds} THEN "fix move all nve\nfix rigid all rattle 1e-12 200 0 b 2 3 a 3")
bonded("ehex" ${all_kinds} THEN "${RIGID}\nfix heat all ehex 1 0.1 constrain com")
bonded("respa" ${all_kinds} THEN "${RIGID}\nrun_style respa 2 2 bond 1 angle 1 dihedral 2 pair 2")
bonded("suffix off" ${all_kinds} THEN "suffix off\n${RIGID}\n@ACE@")
bonded("another fix in its place" ${all_kinds} THEN "fix rigid all shake 1e-2 1 0 b 2\nrun 0\nunfix rigid\n${RIGID}")
compare_bonded(2)
printed(1 "fix shake runs on vector kernels")
foreach(reason "rattle runs the stock code, since it has no" "since fix ehex" "since run_style respa"
               "shake runs the stock code, since the suffix was off")
  printed(1 "${reason}")
endforeach()

# Files have the stock names, so that they open without the suffix.
set(ACE "suffix ace")
set(everything "@MIXTURE@")
foreach(part IN LISTS all_kinds)
  string(REPLACE " " ";" part "${part}")
  define(${part})
  string(APPEND everything "\n${style}")
endforeach()
run("${everything}\nrun 0\nwrite_restart ours.restart\nwrite_data ours.data\nprint \"variable right equal $(emol)\" file right")
file(STRINGS ${WORK}/ours.restart suffixed REGEX /ace)
file(STRINGS ${WORK}/ours.data in_data REGEX /ace)
string(COMPARE EQUAL "${suffixed}${in_data}" "" holds)
verdict(${holds} "files have no suffixed names")
foreach(flags "" "-sf;ace")
  run("read_restart ours.restart\nthermo_style custom emol\nrun 0\ninclude right\nexpect a restart: emol-v_right < 1e-9" FLAGS ${flags})
endforeach()
printed(3 "runs on vector kernels")

# Where the two cross terms have different rest lengths, the stock force of 2021 is not the gradient
# of the energy. The result must be the stock one all the same.
set(angle_class2 "110 50 0 0; bb 5 1 1.1; ba 9 7 1.4 1.5")
bonded("different rest lengths" "angle class2")
bonded("styles that replace their like" "dihedral opls" "dihedral opls" "dihedral charmm" "improper cvff" "improper class2")
compare_cases(BY_NAME)

# Coefficients that change without a set-up
define(angle harmonic)
as_stock("run with pre no" "@MIXTURE@\n${style}\nfix move all nve\nthermo_style custom step eangle
         run 6 pre no post no every 2 \"angle_coeff 1 90 100\"" "eangle < 1e-7")
string(REPLACE "suffix ace" "" stock_cases "${stock_cases}")
compare_cases(BY_NAME)

# The stock fix names the missing style, also where the internal fix comes first.
run("${everything}\n${RIGID}\nrun 0\nunfix rigid\n${RIGID}\nbond_style none\nrun 0" MAY_FAIL)
printed(1 "ERROR[^\n]*Bond (potential|style) must be defined")

set(SHAPE "block 0 2 0 1 0 2")
run("${everything}\n${RIGID}\nrun 1")
printed(4 "runs the stock code while that is the faster")
set(SHAPE "block 0 2 0 2 0 2")

# A multiplicity that the library lacks
run("@MIXTURE@\ndihedral_style harmonic\ndihedral_coeff * 1 1 40\nrun 0")
printed(1 "dihedral style harmonic runs the stock code, since a multiplicity")
