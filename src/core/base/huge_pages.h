#pragma once

#include <cstddef>

namespace dppkit {

// Hints that a large, untouched array is about to be filled, so that the system can map it in a few
// large pages instead of faulting on every small one. Does nothing where that is not offered.
void prefer_huge_pages(void* data, std::size_t bytes);

}  // namespace dppkit
