#include <atomic>
#include <cstddef>
#include "support/fixtures.hpp"

#ifdef EMUBAYES_COUNT_ALLOCATIONS

namespace {

std::atomic<long> allocations{0};

}  // namespace

// The linker sends this program's calls of malloc and operator new here.
extern "C" {
void* __real_malloc(std::size_t size);
void* __real__Znwm(std::size_t size);

void* __wrap_malloc(std::size_t size) {
  ++allocations;
  return __real_malloc(size);
}

void* __wrap__Znwm(std::size_t size) {
  ++allocations;
  return __real__Znwm(size);
}
}

TEST_CASE("a step allocates nothing", "[rkpcn]") {
  const eb::Matrix x = eb::latin_hypercube(test::unit_cube(2), 12);
  const eb::Problem problem{test::unit_cube(2), eb::fit_principal_components(x, x.cwiseAbs2()),
                            eb::GaussianLikelihood::with_sd(test::vec({0.3, 0.3}), 0.1)};
  const auto count = [&](eb::Index thin) {
    const long before = allocations;
    eb::sample_rkpcn(problem, {.anchors = 3, .draws = 2, .thin = thin, .threads = 1});
    eb::sample_eup(problem, {.draws = 2, .thin = thin, .threads = 1});
    return allocations - before;
  };
  // Shorter runs than these would get a smaller pilot.
  count(1);
  const long few_steps = count(15'000);
  CHECK(few_steps > 0);
  // 320,000 more steps. The warnings' text may differ.
  CHECK(count(25'000) - few_steps < 50);
}

#endif
