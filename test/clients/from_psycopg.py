"""irwi through psycopg: bound parameters, generic plans and binary transfer."""
import unittest
from datetime import datetime, timedelta, timezone

import psycopg
from psycopg.adapt import Dumper
from psycopg.types import TypeInfo
from psycopg.types.range import Range

EIGHT = datetime(2024, 5, 6, 8, tzinfo=timezone.utc)
HOUR = Range(EIGHT, EIGHT + timedelta(hours=1))
STEPS = ['STEP(region BOX(4600 4600,5400 5400), labels {"walk"})',
         'STEP(labels {"bus", "tram"}, within "00:03:00")']


class Client(unittest.TestCase):
    def setUp(self):
        self.connection = psycopg.connect(options="-c plan_cache_mode=force_generic_plan")
        self.addCleanup(self.connection.close)

    def rows(self, query, values=None, **options):
        return self.connection.execute(query, values, **options).fetchall()

    def without_index(self, query):
        with self.connection.transaction(force_rollback=True):
            self.connection.execute("SET enable_indexscan = off; SET enable_bitmapscan = off")
            rows = self.rows(query)
        self.assertTrue(rows)
        return rows

    def assert_in_all_modes(self, expected, query, values):
        """Each %? in the query is sent as psycopg likes, as text, and in binary."""
        for placeholder, binary in ("%s", False), ("%t", False), ("%b", True):
            with self.subTest(placeholder):
                rows = self.rows(query.replace("%?", placeholder), values,
                                 prepare=True, binary=binary)
                self.assertEqual(rows, expected)

    def matching(self):
        return self.without_index(
            f"SELECT id FROM trips WHERE trip @@ ARRAY{STEPS}::irwi_step[] ORDER BY 1")

    def test_window_uses_the_index_in_a_generic_plan(self):
        expected = self.without_index(
            """SELECT trajectory_id FROM units WHERE label IN ('bus', 'tram') AND segment &&
               irwi_window(place('station'), '[2024-05-06 08:00Z, 2024-05-06 09:00Z)')
               ORDER BY 1""")
        self.assert_in_all_modes(
            expected,
            """SELECT trajectory_id FROM units WHERE label = ANY (%?) AND segment &&
               irwi_window(box(point(%?, %?), point(%?, %?)), %?) ORDER BY 1""",
            [["bus", "tram"], 4600, 4600.0, 5400, 5400, HOUR])
        self.assertEqual(
            self.rows("SELECT min(generic_plans) > 0, max(custom_plans) "
                      "FROM pg_prepared_statements"), [(True, 0)])
        self.assertEqual(
            self.rows("SELECT pg_stat_get_xact_numscans('units_irwi'::regclass) >= 3"), [(True,)])

    def test_steps_from_values(self):
        self.assert_in_all_modes(
            self.matching(),
            """SELECT trajectory_id FROM irwi_sequential_query(%s,
                   irwi_step(%s::box, %?, %?), irwi_step(labels => %?, within => %?))""",
            ["units", "(4600,4600),(5400,5400)", None, ["walk"], ["bus", "tram"],
             timedelta(minutes=3)])

    def test_steps_from_strings(self):
        for query in ("SELECT trajectory_id FROM irwi_sequential_query('units', "
                      "VARIADIC %?::irwi_step[])",
                      "SELECT id FROM trips WHERE trip @@ %?::irwi_step[] ORDER BY 1"):
            self.assert_in_all_modes(self.matching(), query, [STEPS])

    def test_empty_labels_match_nothing(self):
        self.assertEqual(self.rows(
            "SELECT * FROM irwi_sequential_query('units', irwi_step(labels => %s))", [[]]), [])

    def test_times_come_back_as_datetimes(self):
        self.assert_in_all_modes(
            [([EIGHT],)],
            """SELECT matched_at FROM irwi_sequential_query('units', irwi_step(during => %?))
               ORDER BY 1 LIMIT 1""", [HOUR])

    def test_every_type_makes_the_round_trip(self):
        for name, value in {
            "irwi_segment": "SELECT segment FROM units LIMIT 1",
            "irwi_trajectory": "SELECT trip FROM trips ORDER BY id LIMIT 1",
            "irwi_region": "irwi_region(polygon '(0,0),(0.1,0),(0,1e-300)')",
            "irwi_window": "irwi_window(circle '<(1,2),3>', '[2024-05-06,)')",
            "irwi_step": "irwi_step(labels => '{Straße,\"a,b\"}', within => '1 day')",
        }.items():
            class Raw(Dumper):
                format = psycopg.pq.Format.BINARY
                oid = TypeInfo.fetch(self.connection, name).oid

                def dump(self, data):
                    return data

            with self.subTest(name):
                [(text,)] = self.rows(f"SELECT ({value})")
                [(data,)] = self.rows(f"SELECT %s::{name}", [text], binary=True)
                cursor = self.connection.cursor()
                cursor.adapters.register_dumper(bytes, Raw)
                self.assertEqual(cursor.execute("SELECT %b", [bytes(data)]).fetchall(), [(text,)])

    def test_bad_input_is_a_data_error(self):
        with self.assertRaises(psycopg.DataError):
            self.rows("SELECT irwi_segment(point(%s, 0), %s, point(0, 0), %s)",
                      [float("nan"), EIGHT, EIGHT])


if __name__ == "__main__":
    unittest.main()
