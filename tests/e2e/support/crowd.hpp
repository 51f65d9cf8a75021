#pragma once

#include <functional>
#include <thread>
#include <vector>

#include <gtest/gtest.h>

namespace structcache::e2e {

// Runs `client` on so many threads at once, each with its number, and waits for all.
inline void at_once(int count, const std::function<void(int)>& client) {
  std::vector<std::jthread> threads;
  threads.reserve(count);
  for (int number = 0; number < count; ++number) {
    threads.emplace_back([&client, number] {
      try {
        client(number);
      } catch (const std::exception& error) {
        ADD_FAILURE() << "client " << number << ": " << error.what();
      }
    });
  }
}

}  // namespace structcache::e2e
