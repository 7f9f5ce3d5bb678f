# Seeded combinations of pair styles and features, with -sf ace against the stock styles.
# CASES and FIRST choose others: cmake -DCASES=200 ...
#
# A step with output asks for energies, and so takes another kernel than nearly all steps do. Hence
# the forces that count are those of a plain step, which fix store/state keeps.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)
if(NOT DEFINED CASES)
  set(CASES 34)
endif()
if(NOT DEFINED FIRST)
  set(FIRST 1)
endif()

# Sets `variable` to one of the other arguments; "-" stands for nothing.
function(pick variable)
  math(EXPR state "(${state} * 1103515245 + 12345) % 2147483648")
  math(EXPR place "1 + ${state} / 65536 % (${ARGC} - 1)")
  string(REGEX REPLACE "^-$" "" chosen "${ARGV${place}}")
  set(${variable} "${chosen}" PARENT_SCOPE)
  set(state ${state} PARENT_SCOPE)
endfunction()

# Sets COEFFICIENTS for `style`, which may be a sub-style.
function(coefficients style as)
  set(text "")
  foreach(i RANGE 1 ${TYPES})
    pick(depth 0 0.05 0.08 0.12)
    pick(size 1.7 1.9 2.1)
    pick(own_cutoff - - 6.5)
    if(style MATCHES "charmm")
      string(APPEND text "pair_coeff ${i} ${i} ${as} ${depth} ${size}\n")
    elseif(style MATCHES "^lj")
      string(APPEND text "pair_coeff ${i} ${i} ${as} ${depth} ${size} ${own_cutoff}\n")
    elseif(style MATCHES "^buck")
      string(APPEND text "pair_coeff ${i} ${i}* ${as} $(4e3*${depth}) 0.3 ${size} ${own_cutoff}\n")
    elseif(style MATCHES "^born")
      string(APPEND text "pair_coeff ${i} ${i}* ${as} ${depth} 0.3 ${size} 3 -2 ${own_cutoff}\n")
    else()
      string(APPEND text "pair_coeff ${i} ${i}* ${as}\n")
    endif()
  endforeach()
  set(COEFFICIENTS "${text}" PARENT_SCOPE)
  set(state ${state} PARENT_SCOPE)
endfunction()

set(KEEP [[
print "variable pe0 equal $(pe)" file right
print "variable evdwl0 equal $(evdwl)" append right
print "variable pxx0 equal $(pxx)" append right
print "variable pyz0 equal $(pyz)" append right]])

set(styles coul/long lj/cut/coul/long lj/charmm/coul/long lj/charmmfsw/coul/long lj/class2/coul/long
    buck/coul/long born/coul/long coul/long/cs lj/cut/coul/long/cs lj/class2/coul/long/cs
    buck/coul/long/cs born/coul/long/cs tip4p/long lj/cut/tip4p/long lj/cut buck born)
set(in_float 0)
math(EXPR last "${FIRST} + ${CASES} - 1")
foreach(case RANGE ${FIRST} ${last})
  math(EXPR state "${case} * 7919 * 7919 % 2147483648")
  math(EXPR place "${case} % 17")
  list(GET styles ${place} style)
  host_has(${style} has_style)
  if(NOT has_style)
    continue()
  endif()
  pick(ranks 1 1 2 3)
  if(ranks GREATER MOST_RANKS)
    set(ranks ${MOST_RANKS})
  endif()
  pick(NEWTON on on off "off on")
  pick(TYPES 4 4 13)
  pick(SPECIAL "lj/coul 0 0 0" "lj 0 0 0.5 coul 0 0.2 0.8333" "lj 0 0 1 coul 0 0 1")
  pick(SHAPE "block 0 3 0 3 0 3" "block 0 1 0 4 0 5" "prism 0 3 0 3 0 3 1 -1 1")
  pick(cutoffs 9 "7 9" "9 7.5")
  pick(modify - "pair_modify shift yes" "pair_modify tail yes" "pair_modify mix arithmetic")
  pick(exclude - - - "neigh_modify exclude type 1 2" "neigh_modify exclude molecule/intra all"
       "group low id 1:30\ngroup high id 20:70\nneigh_modify exclude group low high")
  pick(extra - - "comm_style tiled\nbalance 0.9 rcb" "fix squeeze all deform 1 x scale 0.98" "dielectric 2")
  pick(hybrid - - overlay plain twice)
  pick(range - - pair kspace)
  pick(override - "1 2" "2 2*")
  pick(threads 1 1 2)
  set(BOUNDARY "p p p")
  set(SYSTEM "@CHAINS@")
  set(kspace pppm)
  set(tight "ewald 1e-10")
  set(pin "")
  set(SPEED 0.015)
  set(energy c_e)

  if(style MATCHES "charmm")
    set(cutoffs "6.5 8.5 9")
  elseif(NOT style MATCHES "/coul|/tip4p")
    set(cutoffs 9)
  endif()
  if(style MATCHES "tip4p")
    set(SYSTEM "@MOLECULES@")
    set(energy "") # the stock share of oxygen and hydrogen in it depends on g
    set(SPEED 0.004)
    set(kspace pppm/tip4p)
    set(tight "pppm/tip4p 1e-8\nkspace_modify order 7")
    set(PAIR "pair_style ${style} 1 2 1 1 0.15 ${cutoffs}\npair_coeff * *")
    if(style MATCHES "^lj")
      string(APPEND PAIR " 0 1\npair_coeff 1 1 0.185 3.16")
    endif()
  elseif(hybrid STREQUAL "overlay")
    coefficients(${style} ${style})
    set(PAIR "pair_style hybrid/overlay ${style} ${cutoffs} morse 5\n${COEFFICIENTS}")
    if(style MATCHES "^lj") # nothing mixes in an overlay
      string(APPEND PAIR "pair_coeff * * ${style} 0.07 1.9\n")
    endif()
    string(APPEND PAIR "pair_coeff 1 2 morse 0.1 1 2")
  elseif(hybrid STREQUAL "twice") # the second instance takes some pairs from the first
    coefficients(${style} "${style} 1")
    string(REGEX MATCH "^pair_coeff 1 1\\*? ${style} 1([^\n]*)" first "${COEFFICIENTS}")
    set(PAIR "pair_style hybrid ${style} ${cutoffs} ${style} ${cutoffs}\npair_coeff * * ${style} 1${CMAKE_MATCH_1}\n${COEFFICIENTS}")
    coefficients(${style} "${style} 2")
    string(REGEX MATCH "^pair_coeff 1 1\\*? ([^\n]*)" first "${COEFFICIENTS}")
    string(APPEND PAIR "pair_coeff 1*2 2*3 ${CMAKE_MATCH_1}")
  elseif(hybrid STREQUAL "plain" AND style MATCHES "/coul/long$")
    coefficients(${style} ${style})
    string(REGEX MATCH "[0-9.]+$" coulomb_cutoff "${cutoffs}")
    set(PAIR "pair_style hybrid ${style} ${cutoffs} coul/long ${coulomb_cutoff}\n${COEFFICIENTS}pair_coeff 1 2* coul/long")
  else()
    coefficients(${style} "")
    set(PAIR "pair_style ${style} ${cutoffs}\n${COEFFICIENTS}")
    if(override)
      coefficients(${style} "")
      string(REGEX MATCH "^pair_coeff 1 1\\*? ([^\n]*)" first "${COEFFICIENTS}")
      string(APPEND PAIR "pair_coeff ${override} ${CMAKE_MATCH_1}")
    endif()
  endif()
  if(NOT style MATCHES "coul|tip4p")
    pick(BOUNDARY "p p p" "p p m" "m m m")
    set(tight none)
    set(kspace none)
    string(REPLACE "kspace" "pair" range "${range}")
    if(NOT BOUNDARY STREQUAL "p p p")
      set(extra "")
      string(REGEX REPLACE "prism (.*) 1 -1 1" "block \\1" SHAPE "${SHAPE}") # or stock loses bonds
    endif()
  else()
    string(APPEND kspace " 1e-5")
    if(exclude) # the result then depends on g
      set(pin "kspace_modify gewald 0.5")
    endif()
  endif()

  if(SHAPE MATCHES "block 0 1" AND extra MATCHES "tiled") # LAMMPS refuses that in a thin cell
    set(extra "")
  endif()

  # What a compute reads of one range must be what pppm gives, at the same accuracy.
  set(PART "")
  set(check_part "")
  if(range)
    set(PART "compute part all pe ${range}\nfix part all ave/time 21 1 21 c_part")
    set(check_part "include part\nexpect the ${range} range: (f_part-v_part0)/atoms < 6.6e-3")
  endif()

  set(INPUT [[
    @SYSTEM@
    @PAIR@
    @FINE_TABLE@
    @modify@
    @exclude@
    kspace_style @KSPACE@
    @pin@
    @extra@
    @SLIDE@
    variable xx atom c_s[1]/68568.415
    variable yz atom c_s[6]/68568.415
    dump each all custom 20 @name@-each.* id @energy@ v_xx v_yz
    dump_modify each sort id format float %.16g
    @PART@
    @THERMO@ evdwl
    run 21
    write_dump all custom @name@-forces.dump id f_plain[1] f_plain[2] f_plain[3] modify sort id format float %.16g
    variable per_atom equal vol/68568.415/atoms]])
  set(what "case ${case}, ${style} ${hybrid}")
  set(name stock)
  set(KSPACE "${tight}")
  set(stock_input "${INPUT}\n${KEEP}")
  string(CONFIGURE "${stock_input}" stock_input @ONLY)
  set(KSPACE "${kspace}")
  if(range)
    set(name loose)
    string(APPEND stock_input "\nclear\n@INPUT@\nprint \"variable part0 equal $(f_part)\" file part")
  endif()
  run("${stock_input}" RANKS ${ranks})
  set(name ours)
  set(flags -sf ace)
  if(kspace STREQUAL "none") # by name, since the suffix leaves so few atoms to the stock code
    string(REGEX REPLACE " ${style}( |$)" " ${style}/ace " PAIR "${PAIR}")
    set(flags "")
  endif()
  set(ENV{OMP_NUM_THREADS} ${threads})
  set(ENV{OMP_WAIT_POLICY} passive)
  run("@INPUT@
       include right
       ${check_part}
       expect ${what}, energy: (pe-v_pe0)/atoms < 6.6e-3
       expect evdwl: (evdwl-v_evdwl0)/atoms < 3e-5
       expect pressure: (abs(pxx-v_pxx0)+abs(pyz-v_pyz0))*v_per_atom < 3e-2" RANKS ${ranks} FLAGS ${flags})
  set(ENV{OMP_NUM_THREADS} 1)
  if(hybrid STREQUAL "twice" AND NOT style MATCHES "tip4p")
    printed(2 "style ${style}/ace (runs on its own near lists|shares a pass)")
  else()
    printed(1 "style ${style}/ace runs on its own near lists")
  endif()
  if(NOT output MATCHES "takes double precision")
    math(EXPR in_float "${in_float} + 1")
  endif()
  compare_dumps(stock-forces.dump ours-forces.dump 3.32e-3 "${what}, forces of a plain step")
  compare_dumps(stock-each.20 ours-each.20 5e-2 "${what}, energy and stress of each atom")
endforeach()
math(EXPR most_in_float "2 * ${in_float} / ${CASES}")
verdict(${most_in_float} "${in_float} of ${CASES} cases stayed in float")
