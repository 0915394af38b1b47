#include "core/linalg/simd.h"

namespace dppkit {
namespace {

int lane_limit = 8;

int detect_lanes() {
#ifdef DPPKIT_HAS_X86_DISPATCH
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return 2;
  return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? 8 : 4;
#else
  return 2;
#endif
}

}  // namespace

int simd_lanes() {
  static const int available = detect_lanes();
  if (lane_limit >= available) return available;
  return lane_limit >= 4 ? 4 : 2;
}

void limit_simd_lanes(int lanes) { lane_limit = lanes; }

int simd_lane_limit() { return lane_limit; }

}  // namespace dppkit
