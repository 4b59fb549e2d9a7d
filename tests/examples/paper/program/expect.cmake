# Checks on runs of PROGRAM, which write to the folder OUT.
cmake_minimum_required(VERSION 3.21)
if(NOT PROGRAM OR NOT OUT)
  message(FATAL_ERROR "Set PROGRAM and OUT")
endif()
file(REMOVE_RECURSE "${OUT}")

# Runs the program with the remaining arguments, and sets `log` to its standard error.
function(expect_status status)
  execute_process(COMMAND "${PROGRAM}" ${ARGN} --out "${OUT}"
                  RESULT_VARIABLE result OUTPUT_VARIABLE output ERROR_VARIABLE log)
  message(STATUS "${ARGN}\n${log}${output}")
  if(NOT result STREQUAL status)
    message(FATAL_ERROR "The exit status is ${result}, not ${status}")
  endif()
  set(log "${log}" PARENT_SCOPE)
endfunction()

function(expect_match text pattern)
  if(NOT text MATCHES "${pattern}")
    message(SEND_ERROR "No match for ${pattern} in:\n${text}")
  endif()
endfunction()

# `key` is case,method,metric. Replicates scatter widely, so take bounds that hold the 15% and 85%
# quantiles of a full run. A median of 9 then passes each bound with probability 0.994 or more.
function(expect_median key low high)
  file(STRINGS "${OUT}/summary.csv" row REGEX "^${key},")
  string(REPLACE "," ";" cells "${row}")
  list(GET cells 3 median)
  if(NOT (median GREATER_EQUAL low AND median LESS_EQUAL high))
    message(SEND_ERROR "The median of ${key} is ${median}, not between ${low} and ${high}")
  endif()
endfunction()

# The tables, with this many replicates over all cases, and the named figures.
function(expect_files replicates)
  file(READ "${OUT}/summary.csv" summary)
  expect_match("${summary}" "^case,method,metric,median,q5,q95\n")
  file(STRINGS "${OUT}/replicates.csv" rows REGEX ",done,")
  list(LENGTH rows count)
  expect_match("${count}" "^${replicates}$")
  foreach(name ${ARGN})
    file(READ "${OUT}/${name}.svg" figure)
    expect_match("${figure}" "<path .*</svg>")
  endforeach()
endfunction()
