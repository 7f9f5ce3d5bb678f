# Every pair style that this LAMMPS has and that has an /ace version, beside the stock one.
include(${CMAKE_CURRENT_LIST_DIR}/support.cmake)

# The first pattern that matches a style gives its settings and its coefficients. Pairs of type 1 with
# the others get another E and another L than the rest.
set(inputs
  "^beck|8|E 0.8 0.67 4.39 0.0003746"
  "^born/gauss|8|1000 3 E 2 3.5"
  "^born/coul/[dw]|0.2 8 9|E 0.3 2 3 -2"
  "^born|8|E 0.3 2 3 -2"
  "^buck6d.*dsf|0.9 8 9|400 3.3 E 100 0.7"
  "^buck6d|0.9 0.9 8 9|400 3.3 E 100 0.7"
  "^buck/mdf|6 8|400 0.3 E"
  "^buck/long|cut long 8|400 0.3 E"
  "^buck|8|400 0.3 E"
  "^cosine/squared|6|E 2 6 wca"
  "^coul/.*/soft|2 10 8|L"
  "^coul/diel|8|78 3 L"
  "^coul/[dw]|0.2 8|"
  "^coul/slater|1 8|"
  "^coul/|8|"
  "^gauss/cut|8|E 3 0.6"
  "^gauss|8|E 0.3"
  "^harmonic/cut||E 5"
  "^lennard/mdf|6 8|1000 E"
  "^tip4p/long/soft|1 2 1 1 0.15 2 10 8|L"
  "^tip4p|1 2 1 1 0.15 8|"
  "^lj/cut/tip4p/long/soft|1 2 1 1 0.15 2 0.5 10 8|E 3 L"
  "^lj/cut/tip4p|1 2 1 1 0.15 8|E 3"
  "^lj/long/tip4p|cut long 1 2 1 1 0.15 8|E 3"
  "^lj/long|cut long 7 9|E 2"
  "^lj/cut/thole|2.6 8|E 2 L"
  "^lj/charmm.*/soft|2 0.5 10 6.5 8 9|E 2 L"
  "^lj/.*coul.*/soft|2 0.5 10 7 9|E 2 L"
  "^lj/cut/soft/gapsys|0.5 8|E 2 L"
  "^lj/.*/soft|2 0.5 8|E 2 L"
  "^lj/charmm.*long|6.5 8 9|E 2"
  "^lj/cut/coul/[dw]|0.2 7 9|E 2"
  "^lj/cubic||E 2"
  "^lj/expand|8|E 1.7 0.3"
  "^lj/pirani|8|4 7 6 2.3 E"
  "^lj/relres|4 5 7 8|E 2 0.02 2.2"
  "^lj/s[dp]|8|lj9_6 E 2"
  "^lj/smooth/linear|8|E 2"
  "^lj/charmm|6 8|E 2"
  "^lj/gromacs|6 8|E 2"
  "^lj/mdf|6 8|E 2"
  "^lj/smooth|6 8|E 2"
  "switch3|8 2|E 2 0.7"
  "^lj/.*/coul/|7 9|E 2"
  "^lj|8|E 2"
  "^mie|8|E 2 14 7"
  "^momb|8 0.75 20|E 1 2.5 10 3"
  "^morse/soft|4 0.9 8|E 1 2.5 L"
  "^morse|8|E 1 2.5"
  "^nm|8|E 2.3 10 5"
  "^pedone|8|E 1 2.5 20"
  "^soft|5|E"
  "^table|spline 1500|morse.table E 7.5"
  "^thole|2.6 8|L"
  "^ufm|8|E 2"
  "^wf|6|E 2 1 1 6"
  "^yukawa|0.5 8|E"
  "^zbl|3 4|2 2")

run([[
  @CHAINS@
  pair_style morse 8
  pair_coeff 1 * 0.1 1 2.5
  pair_coeff 2* 2* 0.05 1.2 2.4
  pair_write 1 1 1500 r 0.5 7.9 morse.table 0.1
  pair_write 2 2 1500 r 0.5 7.9 morse.table 0.05
  info styles pair]])
string(REGEX MATCHALL "[a-z0-9/]+/ace[ \n]" styles "${output}")
list(TRANSFORM styles REPLACE "/ace[ \n]" "")
string(REGEX REPLACE "\n" " " known " ${output}")

file(WRITE ${WORK}/dipoles.mol "# two cores with their Drude particles\n\n4 atoms\n3 bonds\n\nCoords\n\n1 0 0 0\n2 0.3 0.3 0\n3 2 0 0.4\n4 2 -0.3 0.7\n
Types\n\n1 1\n2 2\n3 3\n4 4\n\nCharges\n\n1 1.5\n2 -1.1\n3 0.5\n4 -0.9\n\nBonds\n\n1 1 1 2\n2 1 1 3\n3 1 3 4\n")
string(REPLACE "chain.mol" "dipoles.mol" DIPOLES "${CHAINS}special_bonds lj/coul 0 0 0.5\nfix drude all drude C D C D")
string(REPLACE "set group all type v_kind" "" DIPOLES "${DIPOLES}")

set(count 0)
foreach(style IN LISTS styles)
  string(FIND "${known}" " ${style} " place)
  if(place LESS 0)
    continue()
  endif()
  set(found OFF)
  foreach(entry IN LISTS inputs)
    string(REGEX MATCH "^([^|]*)\\|([^|]*)\\|(.*)$" entry "${entry}")
    set(pattern "${CMAKE_MATCH_1}")
    set(settings "${CMAKE_MATCH_2}")
    set(numbers "${CMAKE_MATCH_3}")
    if(style MATCHES "${pattern}")
      set(found ON)
      break()
    endif()
  endforeach()
  verdict(${found} "there is an input for ${style}")
  string(REPLACE "E" "0.1" most "${numbers}")
  string(REPLACE "L" "1" most "${most}")
  string(REPLACE "E" "0.05" some "${numbers}")
  string(REPLACE "L" "0.6" some "${some}")

  set(SYSTEM "@CHAINS@")
  set(types "1 2*")
  set(SPEED 0.015)
  set(OF_ATOM 1)
  set(kspace "")
  set(stock_solver "ewald 1e-10")
  if(style MATCHES "tip4p")
    set(SYSTEM "@MOLECULES@")
    set(SPEED 0.004)
    set(types "1 1")
    string(REPLACE "0.1 " "0 " most "${most}") # hydrogen
    set(OF_ATOM 0) # the stock share of oxygen and hydrogen in it depends on g
    set(stock_solver "pppm/tip4p 1e-7\nkspace_modify order 7")
  elseif(style MATCHES "thole")
    set(SYSTEM "@DIPOLES@")
  elseif(style STREQUAL "lj/cubic") # in 2021 the stock style gives NaN for two types
    set(SYSTEM "@CHAINS@set group all type 1")
  endif()
  if(style MATCHES "/long")
    set(kspace "kspace_style @SOLVER@")
  endif()
  if(style MATCHES "/long/soft|gauss/long|slater/long") # the result depends on g
    string(APPEND kspace "\nkspace_modify gewald 0.48")
  endif()
  steps_as_stock(${style} "${SYSTEM}\npair_style ${style}@ACE@ ${settings}\npair_coeff * * ${most}
                 pair_coeff ${types} ${some}\npair_modify table 0\n${kspace}" 3.32e-3)
  math(EXPR count "${count} + 1")
endforeach()
compare_cases(RANKS 2 BY_NAME)
printed(${count} "runs on its own near lists")
printed(0 "runs the stock code")
math(EXPR many "${count} / 40")
verdict(${many} "${count} styles were compared")
