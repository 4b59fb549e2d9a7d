cmake_minimum_required(VERSION 3.21)

file(STRINGS include/emubayes/version.hpp version_line REGEX "version = ")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(emubayes VERSION ${version} LANGUAGES C
