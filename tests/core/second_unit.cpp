// Compiled apart from the other tests, and header-only. Two files that include every header must
// link, and must share what the headers define.
#include <emubayes/emubayes.hpp>

const void* version_in_second_unit() { return &emubayes::version; }
