#include <fsc.hpp>
#include <iostream>

int main() {
    const auto s = fsc::solve({{250000, 40000, 59999}, {1000000, 500000, 599999}}, 1528743495910289987);
    std::cout << s.value().value_or(-1) << '\n';
}
