#include <gtest/gtest.h>

#include <array>
#include <map>
#include <random>

#include "common/base/borrowed.h"
#include "common/base/bytes.h"
#include "common/base/number_map.h"
#include "common/base/wire_writer.h"

namespace wfsearch {
namespace {

using namespace std::string_view_literals;

TEST(WireWriter, WritesEachTypeOfField) {
  WireWriter out;
  out.Number(1, 300);
  out.Real(2, 1.0);
  out.TextIfAny(3, "");
  out.Pair(20, "k", "");
  out.JoinedText(4, std::array{"x"sv, ""sv, "yz"sv});
  EXPECT_EQ(out.bytes(),
            "\x08\xac\x02\x11\0\0\0\0\0\0\xf0\x3f\xa2\x01\x05\x0a\x01k\x12\0\x22\x03xyz"sv);
  out.CutTo(3);
  EXPECT_EQ(out.bytes(), "\x08\xac\x02"sv);
}

TEST(WireWriter, GivesNestedMessagesTheShortestLength) {
  for (const size_t border : {1 << 7, 1 << 13, 1 << 14, 1 << 21}) {
    for (size_t size = border - 16; size < border + 2; ++size) {
      std::string expected(size, 'x');
      WireWriter out;
      out.Message(1, [&] { out.Message(1, [&] { out.Text(1, expected); }); });
      for (int depth = 0; depth < 3; ++depth) {
        ByteWriter outer;
        outer.Number(0x0a);
        outer.Text(expected);
        expected = outer.Take();
      }
      ASSERT_TRUE(out.bytes() == expected) << size;
    }
  }
}

TEST(NumberMap, AgreesWithAMapThroughGrowingAndClearing) {
  std::mt19937_64 random(3);
  NumberMap<int> map;
  for (const int size : {10, 3000, 40, 0, 500}) {
    std::map<uint64_t, int> expected;
    for (int i = 0; i < size; ++i) {
      const uint64_t key = random() % 40 << 32 | random() % 40;
      ASSERT_EQ(++map[key], ++expected[key]);
    }
    map.Clear();
  }
}

TEST(Borrowed, ComesBackAsItWasLeftUnlessDropped) {
  struct Memory {
    int value = 0;
  };
  Borrowed<Memory>()->value = 7;
  {
    Borrowed<Memory> first;
    const Borrowed<Memory> second;
    EXPECT_EQ(first->value, 7);
    EXPECT_EQ(second->value, 0);
    first.Drop();
  }
  EXPECT_EQ(Borrowed<Memory>()->value, 0);
  const auto fail = [] {
    const Borrowed<Memory> memory;
    memory->value = 8;
    throw std::bad_alloc();
  };
  EXPECT_THROW(fail(), std::bad_alloc);
  EXPECT_EQ(Borrowed<Memory>()->value, 0);
}

}  // namespace
}  // namespace wfsearch
