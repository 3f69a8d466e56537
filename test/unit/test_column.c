#include "harness.h"

typedef struct Sample
{
    uint64 values[COLUMN_MAX_VALUES];
    int count;
    Column column;
} Sample;

/* Writes values of a random width and step, and reads the column back. */
static Sample
any_sample(void)
{
    Sample sample = {.count = one_in(3) ? COLUMN_MAX_VALUES : random_between(1, COLUMN_MAX_VALUES)};
    uint64 base = any_integer(), step = one_in(2) ? 1 : any_integer();
    int width = random_between(0, 64);
    uint8 header[3 * VARINT_MAX_SIZE + COLUMN_PADDING];
    uint64 greatest;
    Column plan;

    for (int i = 0; i < sample.count; i++)
        sample.values[i] = base + step * random_bits(width);
    column_plan(&plan, sample.values, sample.count);

    size_t size = column_size(&plan, sample.count);
    uint8 *codes = palloc(size + COLUMN_PADDING);
    Bytes bytes = bytes_of(header, column_write_header(&plan, header) - header);

    CHECK(column_write_codes(&plan, sample.values, sample.count, codes) == codes + size);
    memset(codes + size, 0xff, COLUMN_PADDING);
    CHECK(column_read_header(&sample.column, &bytes, &greatest) && bytes_left(&bytes) == 0);
    CHECK(greatest == column_max(&plan));
    sample.column.codes = codes;
    return sample;
}

TEST(column_round_trips, 10000)
{
    Sample sample = any_sample();
    uint64 least = PG_UINT64_MAX, greatest = 0;

    for (int i = 0; i < sample.count; i++)
    {
        CHECK(column_value(&sample.column, i) == sample.values[i]);
        least = Min(least, sample.values[i]);
        greatest = Max(greatest, sample.values[i]);
    }
    CHECK(sample.column.base == least && column_max(&sample.column) == greatest);
}

static uint64
bound_near(const Sample *sample)
{
    uint64 value = sample->values[random_between(0, sample->count - 1)];

    return one_in(5) ? any_integer() : value + random_between(-1, 1);
}

TEST(column_outliers_match_a_loop_on_both_paths, 20000)
{
    Sample sample = any_sample();
    uint64 low = bound_near(&sample), high = bound_near(&sample), below = 0, above = 0;

    for (int i = 0; i < sample.count; i++)
    {
        below |= (uint64) (sample.values[i] < low) << i;
        above |= (uint64) (sample.values[i] > high) << i;
    }
    for (int vectors = 0; vectors <= 1; vectors++)
    {
        column_use_vectors = vectors;

        Outliers found = column_outliers(&sample.column, sample.count, low, high);

        CHECK(found.below == below && found.above == above);
    }
}

TEST(column_finds_the_common_step, 1)
{
    Column column;

    column_plan(&column, (uint64[]){7000001, 1000001, 4000001, 3000001}, 4);
    CHECK(column.step == 1000000 && column.width == 3);
}

TEST(column_header_refuses_values_beyond_64_bits, 5000)
{
    Column written = {.base = any_integer(), .step = any_integer(), .top = any_integer() | 1}, read;
    uint8 header[3 * VARINT_MAX_SIZE + COLUMN_PADDING];
    uint64 greatest;
    Bytes bytes = bytes_of(header, column_write_header(&written, header) - header);
    bool fits = written.step > 0 && written.step <= (PG_UINT64_MAX - written.base) / written.top;

    CHECK(column_read_header(&read, &bytes, &greatest) == fits);
}
