// Places time-triggered frames on a link, then fits in one more without moving the others.
#include <fsc.hpp>
#include <iostream>

using namespace std::chrono_literals;

int main() {
    const std::vector<fsc::Request> frames{{1ms, 2us, 0us}, {250us, 12500ns}, {500us, 96us}, {1ms, 120us}};
    const fsc::Placement placement = fsc::place(frames).value();
    if (!placement.placed()) {
        std::cout << (placement.proved_infeasible() ? "no table exists\n" : "no table was found\n");
        return 1;
    }

    fsc::Timetable link;
    for (std::size_t i = 0; i < frames.size(); ++i) {
        const fsc::Duration offset = *placement.offsets[i];
        std::cout << "frame " << i << " starts at " << offset.count() << " ns\n";
        if (!link.add({frames[i].period, frames[i].wcet, offset})->added) return 1;
    }

    // Its data is ready 300 us into its period.
    const std::optional<fsc::Duration> offset = link.earliest(2ms, 64us, 300us, 2ms).value();
    if (!offset) return 1;
    std::cout << "the new frame starts at " << offset->count() << " ns\n";
}
