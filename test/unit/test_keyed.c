#include "core/keyed.h"

#include "harness.h"

/* Keys that differ in any choice of bits, in a few clusters or evenly. */
TEST(keyed_sort_orders_all_items, 100)
{
    static Keyed items[3000];
    static int64 keys[lengthof(items)];
    int count = random_between(0, one_in(2) ? lengthof(items) : 200);
    uint64 centres[] = {any_integer(), ~any_integer(), random_word()};
    uint64 varying = one_in(2) ? random_word() & any_integer() : low_bits(random_between(0, 64));
    int clusters = random_between(1, lengthof(centres));
    bool is_seen[lengthof(items)] = {0};

    for (int i = 0; i < count; i++)
    {
        keys[i] = (int64) (centres[random_between(0, clusters - 1)] ^ (random_word() & varying));
        items[i] = (Keyed){keys[i], i};
    }
    keyed_sort(items, count);
    for (int i = 0; i < count; i++)
    {
        CHECK(i == 0 || items[i - 1].key <= items[i].key);
        CHECK(items[i].key == keys[items[i].value] && !is_seen[items[i].value]);
        is_seen[items[i].value] = true;
    }
}
