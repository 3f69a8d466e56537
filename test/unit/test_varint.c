#include "harness.h"

static int
expected_size(uint64 value)
{
    int size = 1;

    while (size < VARINT_MAX_SIZE && value >> (7 * size) != 0)
        size++;
    return size;
}

/* The copy has just the bytes that may be read, so that reading beyond them is caught. */
static void
check_read(const uint8 *encoded, int size, uint64 expected, bool is_cut)
{
    uint8 *copy = memcpy(palloc(size), encoded, size);
    Bytes bytes = bytes_of(copy, size);

    CHECK(varint_get(&bytes) == expected);
    CHECK(bytes.overrun == is_cut && bytes_left(&bytes) == 0);
    bytes = bytes_of(copy, size);
    CHECK(varint_get_varied(&bytes) == expected);
    CHECK(bytes.overrun == is_cut && bytes_left(&bytes) == 0);
    copy = repalloc(copy, size + sizeof(uint64));
    memset(copy + size, (int) random_bits(8), sizeof(uint64));
    bytes = bytes_of(copy, size);
    CHECK(varint_get_padded(&bytes) == expected);
    CHECK(bytes.overrun == is_cut && bytes_left(&bytes) == 0);
    pfree(copy);
}

TEST(varint_round_trips_and_notices_a_cut, 20000)
{
    uint64 value = any_integer();
    uint8 encoded[VARINT_MAX_SIZE];
    int size = (int) (varint_put(encoded, value) - encoded);

    CHECK(size == expected_size(value));
    check_read(encoded, size, value, false);
    check_read(encoded, random_between(0, size - 1), 0, true);
}

TEST(varint_ignores_what_follows, 2000)
{
    uint64 values[20];
    uint8 encoded[lengthof(values) * VARINT_MAX_SIZE], *to = encoded;

    for (size_t i = 0; i < lengthof(values); i++)
        to = varint_put(to, values[i] = any_integer());

    Bytes bytes = bytes_of(encoded, to - encoded), same = bytes;

    for (size_t i = 0; i < lengthof(values); i++)
        CHECK(varint_get(&bytes) == values[i] && varint_get_varied(&same) == values[i]);
}

TEST(varint_keeps_its_stored_form, 1)
{
    uint8 encoded[3 * VARINT_MAX_SIZE];

    varint_put(varint_put(varint_put(encoded, 5), 300), PG_UINT64_MAX - 1);
    CHECK(memcmp(encoded, "\x0b\xb2\x04\x00\xfe\xff\xff\xff\xff\xff\xff\xff", 12) == 0);
}

TEST(zigzag_alternates_signs, 5000)
{
    int64 value = (int64) (one_in(2) ? any_integer() : ~any_integer());

    CHECK(zigzag(value) == (value >= 0 ? 2 * (int128) value : -2 * (int128) value - 1));
    CHECK(unzigzag(zigzag(value)) == value);
}

TEST(keys_keep_order_and_bits, 20000)
{
    double a = any_double(), b = any_double();
    double back = key_double(double_key(a));
    int64 s = (int64) any_integer(), t = (int64) ~any_integer();

    CHECK(back == a && !signbit(back) == !signbit(a));
    CHECK(a == b || (a < b) == (double_key(a) < double_key(b)));
    CHECK(key_time(time_key(s)) == s && (s < t) == (time_key(s) < time_key(t)));
}
