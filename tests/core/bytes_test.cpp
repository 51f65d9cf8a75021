#include "core/bytes.hpp"

#include <gtest/gtest.h>

namespace structcache::core {
namespace {

TEST(Bytes, ASliceOutlivesTheHandleOnTextOfAnySize) {
  for (const std::size_t size : {0, 1, 16 << 10, 1 << 20}) {
    const auto text = std::string(size, 'x') + "end";
    const auto slice = Bytes(text).slice(size, 100);
    EXPECT_EQ(slice.view(), "end") << size;
  }
  EXPECT_TRUE(Bytes(std::string()).empty());
}

TEST(Bytes, TheLastHandleLetsGoOfAnOwner) {
  auto owner = std::make_shared<std::string>("borrowed");
  const std::weak_ptr watched = owner;
  auto slice = Bytes(owner, *owner).slice(0, 6);
  owner.reset();
  ASSERT_FALSE(watched.expired());
  EXPECT_EQ(slice.view(), "borrow");
  slice = {};
  EXPECT_TRUE(watched.expired());
}

TEST(Bytes, BlankOnesShowWhatIsWrittenLater) {
  const auto [bytes, room] = Bytes::blank(4);
  std::string_view("abcd").copy(room, 4);
  EXPECT_EQ(bytes.view(), "abcd");
  EXPECT_THROW(Bytes::blank(SIZE_MAX), std::bad_alloc);
}

}  // namespace
}  // namespace structcache::core
