# What the LAMMPS tests share. Each test is a CMake script that gets LMP, MPIEXEC, COMPARE, SOURCE
# and WORK. In an input, @NAME@ stands for the CMake variable NAME.
cmake_minimum_required(VERSION 3.19)
separate_arguments(MPIEXEC UNIX_COMMAND "${MPIEXEC}")
file(REMOVE_RECURSE ${WORK})
file(MAKE_DIRECTORY ${WORK})
execute_process(COMMAND ${LMP} -h OUTPUT_VARIABLE help)

function(host_has style result)
  set(${result} OFF PARENT_SCOPE)
  if(help MATCHES "[ \n]${style}[ \n]")
    set(${result} ON PARENT_SCOPE)
  else()
    message(STATUS "skip this LAMMPS has no ${style}")
  endif()
endfunction()

function(verdict holds what)
  if(${holds})
    message(STATUS "ok   ${what}")
  else()
    message(SEND_ERROR "FAIL ${what}")
  endif()
endfunction()

# run(INPUT [RANKS n] [MAY_FAIL] [IN folder] [FLAGS ...]) sets `output` and `status`.
# A line "expect WHAT: EXPRESSION < LIMIT" checks the size of a LAMMPS expression.
# Several ranks run with dirty.c, which fills their fresh memory differently.
function(run input)
  cmake_parse_arguments(PARSE_ARGV 1 arg MAY_FAIL "RANKS;IN" FLAGS)
  foreach(depth RANGE 5)
    string(CONFIGURE "${input}" input @ONLY)
  endforeach()
  string(REGEX REPLACE "\n *expect ([^:\n]+): ([^\n]+) < ([^\n]+)"
         "\nprint \"EXPECT $(abs(\\2)<=\\3) \\1: $(abs(\\2):%.3g), limit $(\\3:%.3g)\"" input
         "${input}")
  if(NOT arg_IN)
    set(arg_IN ${WORK})
  endif()
  if(arg_RANKS GREATER 1 AND MPIEXEC)
    set(launcher ${MPIEXEC} -n ${arg_RANKS} env LD_PRELOAD=${DIRTY})
  endif()
  file(WRITE ${arg_IN}/in.test "${input}\n")
  execute_process(COMMAND ${launcher} ${LMP} -in in.test -log none -nocite ${arg_FLAGS}
                  WORKING_DIRECTORY ${arg_IN} TIMEOUT 300 RESULT_VARIABLE status
                  OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(NOT status EQUAL 0 AND NOT arg_MAY_FAIL)
    string(REGEX MATCHALL "ERROR[^\n]*\n[^\n]*" errors "${output}")
    message(SEND_ERROR "FAIL LAMMPS stopped (${status}): ${errors}\n${input}")
  endif()
  if(output MATCHES "Created 0 atoms") # LAMMPS drops an atom outside the box without a warning
    message(SEND_ERROR "FAIL create_atoms made no atom\n${input}")
  endif()
  string(REGEX MATCHALL "\nEXPECT [^\n]+" checks "${output}")
  string(REGEX MATCHALL "\nprint \"EXPECT " wanted "${input}")
  list(LENGTH checks printed)
  list(LENGTH wanted wanted)
  if(printed LESS wanted AND NOT arg_MAY_FAIL)
    message(SEND_ERROR "FAIL only ${printed} of ${wanted} expectations were printed\n${input}")
  endif()
  foreach(check IN LISTS checks)
    string(REGEX MATCH "EXPECT ([^ ]+) (.*)" check "${check}")
    verdict(${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
  endforeach()
  set(output "${output}" PARENT_SCOPE)
  set(status "${status}" PARENT_SCOPE)
endfunction()

# The last run printed `pattern` this many times.
function(printed times pattern)
  string(REPLACE ";" "," plain "${output}")
  string(REGEX MATCHALL "${pattern}" found "${plain}")
  list(LENGTH found count)
  string(COMPARE EQUAL ${count} ${times} holds)
  verdict(${holds} "printed ${count} times, wanted ${times}: ${pattern}")
endfunction()

# All ranks stop together, with an error of ours that matches `pattern`.
function(refused pattern input)
  run("${input}" MAY_FAIL ${ARGN})
  set(holds OFF)
  if(status MATCHES "^[1-9]$" AND output MATCHES "ERROR: ace/periodic: [^\n]*${pattern}")
    set(holds ON)
  endif()
  string(REGEX MATCH "ERROR[^\n]*" said "${output}")
  verdict(${holds} "refused for '${pattern}': ${said}")
endfunction()

# The input runs, with exactly one warning of ours that matches `pattern`.
function(warned pattern input)
  run("${input}" ${ARGN})
  printed(1 "WARNING: ace/periodic: [^\n]*${pattern}")
endfunction()

function(compare_dumps first second limit what)
  execute_process(COMMAND ${COMPARE} ${first} ${second} ${limit} WORKING_DIRECTORY ${WORK}
                  RESULT_VARIABLE status OUTPUT_VARIABLE figures)
  string(COMPARE EQUAL "${status}" 0 holds)
  verdict(${holds} "${what}: ${figures}")
endfunction()

# A millionth of the force between unit charges 1 angstrom apart, in real units
set(force_limit 3.32e-4)

# Sets SUFFIX, COUL and KSPACE for one of the modes stock, split, whole and suffix.
macro(use_mode mode reference ours)
  set(SUFFIX "")
  set(COUL /coul/long)
  set(KSPACE "ace/periodic ${ours}")
  if("${mode}" STREQUAL "split") # or so small a cell would get a direct sum, as it does with the suffix
    set(KSPACE "${KSPACE} backend separable")
    string(REGEX REPLACE "(backend .*) backend separable" "\\1" KSPACE "${KSPACE}")
  endif()
  if("${mode}" STREQUAL "stock")
    set(KSPACE "${reference}")
  elseif("${mode}" STREQUAL "whole")
    set(COUL "")
  elseif("${mode}" STREQUAL "suffix")
    set(SUFFIX "suffix ace\n")
  endif()
endmacro()

# same_physics(NAME INPUT [RANKS n] [MODES split whole suffix] [REFERENCE "kspace style"] [OURS "arguments"]
#              [FORCES limit] [COLUMNS "dump columns"] [VALUES "expression < limit" ...] [FLAGS ...])
# Runs the input with stock LAMMPS, then with each mode, and compares how they end.
# `output` is then that of the last mode, and of `suffix` only if that is alone.
# The input has the pair style's suffix as @COUL@, and the kspace style as @KSPACE@.
function(same_physics name input)
  cmake_parse_arguments(PARSE_ARGV 2 arg "" "RANKS;REFERENCE;OURS;FORCES;COLUMNS" "MODES;VALUES;FLAGS")
  foreach(default "MODES=split;whole;suffix" "REFERENCE=ewald 1e-10" OURS=1e-8 FORCES=${force_limit}
                  "COLUMNS=fx fy fz" RANKS=2)
    string(REGEX MATCH "([A-Z]+)=(.*)" default "${default}")
    if(NOT DEFINED arg_${CMAKE_MATCH_1})
      set(arg_${CMAKE_MATCH_1} "${CMAKE_MATCH_2}")
    endif()
  endforeach()
  foreach(mode stock ${arg_MODES})
    use_mode(${mode} "${arg_REFERENCE}" "${arg_OURS}")
    set(ending "\nwrite_dump all custom ${mode}.dump id ${arg_COLUMNS} modify sort id format float %.16g")
    set(number 0)
    foreach(value IN LISTS arg_VALUES)
      string(REGEX MATCH "(.*) < (.*)" value "${value}")
      math(EXPR number "${number} + 1")
      if(mode STREQUAL stock)
        string(APPEND ending "\nprint \"VALUE${number} $(${CMAKE_MATCH_1})\"")
      else()
        set(expression "${CMAKE_MATCH_1}")
        set(limit "${CMAKE_MATCH_2}")
        string(REGEX MATCH "VALUE${number} ([^\n]+)" value "${stock_output}")
        string(APPEND ending
               "\nexpect ${name}, ${mode}, ${expression}: ${expression}-(${CMAKE_MATCH_1}) < ${limit}")
      endif()
    endforeach()
    file(REMOVE ${WORK}/${mode}.dump)
    run("${SUFFIX}${input}${ending}" RANKS ${arg_RANKS} FLAGS ${arg_FLAGS})
    if(mode STREQUAL stock)
      set(stock_output "${output}")
    else()
      if(NOT mode STREQUAL suffix OR arg_MODES STREQUAL suffix)
        set(kept "${output}")
      endif()
      compare_dumps(stock.dump ${mode}.dump ${arg_FORCES} "${name}, ${mode}, ${arg_COLUMNS}")
    endif()
  endforeach()
  set(output "${kept}" PARENT_SCOPE)
endfunction()

# as_stock(NAME INPUT "expression < limit") adds a case, and compare_cases([RANKS n] [FLAGS ...])
# runs all that were added: in one stock LAMMPS, and in one with the flags. Those are -sf ace by
# default, and none with BY_NAME.
function(as_stock name input value)
  string(REGEX MATCH "(.*) < (.*)" value "${value}")
  string(MAKE_C_IDENTIFIER "${name}" file)
  set(case "clear\n${input}\n")
  foreach(depth RANGE 5)
    string(CONFIGURE "${case}" case @ONLY)
  endforeach()
  set(stock_cases "${stock_cases}${case}print \"variable right equal $(${CMAKE_MATCH_1})\" file ${file}\n" PARENT_SCOPE)
  set(our_cases "${our_cases}${case}include ${file}\nexpect ${name}: ${CMAKE_MATCH_1}-v_right < ${CMAKE_MATCH_2}\n" PARENT_SCOPE)
endfunction()

# Likewise for the forces of a plain step, and the energy and the stress of each atom. The input must
# not run. In it, @ACE@ is nothing for stock and /ace for ours, and @SOLVER@ is one of these two.
set(stock_solver "ewald 1e-10")
set(our_solver "ace/periodic 1e-5 backend separable")
set(our_suffix /ace)
function(steps_as_stock name input limit)
  string(MAKE_C_IDENTIFIER "${name}" file)
  foreach(side stock our)
    set(ACE "${${side}_suffix}")
    set(SOLVER "${${side}_solver}")
    set(case "clear\n${input}\n${PLAIN_STEPS}\n")
    foreach(depth RANGE 5)
      string(CONFIGURE "${case}" case @ONLY)
    endforeach()
    set(${side}_cases "${${side}_cases}${case}" PARENT_SCOPE)
  endforeach()
  set(dumped_cases ${dumped_cases} "${file}=${limit}" PARENT_SCOPE)
endfunction()

function(compare_cases)
  cmake_parse_arguments(PARSE_ARGV 0 arg BY_NAME RANKS FLAGS)
  if(NOT arg_FLAGS AND NOT arg_BY_NAME)
    set(arg_FLAGS -sf ace)
  endif()
  run("${stock_cases}" RANKS ${arg_RANKS})
  run("${our_cases}" RANKS ${arg_RANKS} FLAGS ${arg_FLAGS})
  foreach(case IN LISTS dumped_cases)
    string(REGEX MATCH "(.*)=(.*)" case "${case}")
    set(file ${CMAKE_MATCH_1})
    set(limit ${CMAKE_MATCH_2})
    compare_dumps(${file}-stock.21 ${file}-our.21 ${limit} "${file}")
  endforeach()
  set(dumped_cases "" PARENT_SCOPE)
  set(output "${output}" PARENT_SCOPE)
  set(stock_cases "" PARENT_SCOPE)
  set(our_cases "" PARENT_SCOPE)
endfunction()

# ---- Systems. A test may change the variables that they use. ----

set(BOUNDARY "p p p")
set(SHAPE "block 0 3 0 3 0 3")
set(COUL "")
set(KSPACE "ace/periodic 1e-5")
set(THERMO "thermo_style custom step atoms pe press pxx pyy pzz pxy pxz pyz vol")
# The polynomial for erfc, and the default table, are too coarse for a reference.
set(FINE_TABLE "pair_modify table 18 tabinner 0.7")

# 216 ions of rock salt, well off their sites
set(IONS [[
units real
boundary @BOUNDARY@
atom_style full
atom_modify map array
lattice custom 5.8 origin 0.25 0.25 0.25 basis 0 0 0 basis 0.5 0.5 0 basis 0.5 0 0.5 basis 0 0.5 0.5 &
  basis 0.5 0 0 basis 0 0.5 0 basis 0 0 0.5 basis 0.5 0.5 0.5
region box @SHAPE@
create_box 3 box @BOX_EXTRAS@
create_atoms 1 box basis 5 2 basis 6 2 basis 7 2 basis 8 2
set type 1 charge 1
set type 2 charge -1
mass * 30
displace_atoms all random 0.4 0.4 0.4 11 units box
]])
set(FORCE_FIELD [[
pair_style lj/cut@COUL@ 9
pair_coeff * * 0.1 3.1
@FINE_TABLE@
kspace_style @KSPACE@
@THERMO@
]])
set(SALT "@IONS@\n@FORCE_FIELD@")
set(MOVE "velocity all create 1000 5 loop geom\nfix move all nve\ntimestep 2")

# Molecules slide past each other. A step with output asks for energies, and so takes another kernel
# than nearly all steps do. So fix store/state keeps the forces of a plain one.
set(SLIDE [[
neigh_modify every 1 delay 0 check yes
variable vx atom @SPEED@*sin(mol)
variable vy atom @SPEED@*cos(3*mol)
variable zero atom 0
fix move all move variable NULL NULL NULL v_vx v_vy v_zero
timestep 4
compute e all pe/atom
compute s all stress/atom NULL virial
fix plain all store/state 17 fx fy fz]])
set(PLAIN_STEPS [[
@SLIDE@
variable energy atom @OF_ATOM@*c_e/3
variable stress atom @OF_ATOM@*(c_s[1]+c_s[6])/68568.415/20
variable totals atom (pe+evdwl)/atoms/3+(pxx+pyz)*vol/68568.415/atoms/10
thermo_style custom step pe evdwl pxx pyz
dump last all custom 21 @file@-@side@.* id f_plain[1] f_plain[2] f_plain[3] v_energy v_stress v_totals
dump_modify last sort id format float %.16g
run 21 post no]])
set(OF_ATOM 1)
set(SPEED 0.015)

# Chains of four atoms, one on each site of a lattice
set(NEWTON on)
set(TYPES 4)
set(SPECIAL "lj 0 0 0.5 coul 0 0.2 0.8333")
file(WRITE ${WORK}/chain.mol "# a chain\n\n4 atoms\n3 bonds\n\nCoords\n\n1 0 0 0\n2 1.1 0.8 0\n3 2.2 0 0.4\n4 2.4 -0.5 1.7\n
Types\n\n1 1\n2 2\n3 3\n4 4\n\nCharges\n\n1 0.5\n2 -0.7\n3 0\n4 0.2\n\nBonds\n\n1 1 1 2\n2 1 2 3\n3 1 3 4\n")
set(CHAINS [[
newton @NEWTON@
units real
boundary @BOUNDARY@
atom_style full
lattice sc 6.2 origin 0.5 0.5 0.5
region box @SHAPE@
create_box @TYPES@ box bond/types 1 extra/bond/per/atom 2 extra/special/per/atom 6
special_bonds @SPECIAL@
molecule chain chain.mol
create_atoms 0 box mol chain 3
variable kind atom 1+(id*7)%@TYPES@
set group all type v_kind
mass * 14
bond_style harmonic
bond_coeff 1 100 1.4
]])

set(MOLECULES [[
units real
atom_style full
read_data @SOURCE@/examples/water/water.data
bond_style harmonic
bond_coeff 1 450 1.0
angle_style harmonic
angle_coeff 1 55 109.47
]])
set(WATER [[
@MOLECULES@
pair_style lj/cut@COUL@ 9
pair_coeff * 2 0 1
pair_coeff 1 1 0.15535 3.166
@FINE_TABLE@ shift yes
kspace_style @KSPACE@
@THERMO@
]])
