import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.OffsetDateTime;
import java.util.ArrayList;
import java.util.List;
import org.postgresql.PGConnection;
import org.postgresql.copy.CopyManager;
import org.postgresql.geometric.PGbox;
import org.postgresql.geometric.PGpoint;

/** irwi through JDBC: bound parameters, generic plans and binary transfer. Takes the URL. */
public class FromJdbc {
    static final OffsetDateTime EIGHT = OffsetDateTime.parse("2024-05-06T08:00Z");
    static final PGbox STATION = new PGbox(4600, 4600, 5400, 5400);
    static final String[] WALK = {"walk"};
    static final String[] RIDES = {"bus", "tram"};
    static final String[] STEPS = {
        "STEP(region BOX(4600 4600,5400 5400), labels {\"walk\"})",
        "STEP(labels {\"bus\", \"tram\"}, within \"00:03:00\")"};
    static Connection connection;

    static List<String> column(String query, Object... values) throws SQLException {
        List<String> found = new ArrayList<>();
        try (PreparedStatement statement = connection.prepareStatement(query)) {
            for (int i = 0; i < values.length; i++)
                statement.setObject(i + 1, values[i]);
            if (statement.execute())
                for (ResultSet rows = statement.getResultSet(); rows.next();)
                    found.add(rows.getString(1));
        }
        return found;
    }

    /** From the fifth run on, the driver prepares on the server and transfers in binary. */
    static void check(List<String> expected, String query, Object... values) throws SQLException {
        for (int run = 0; run < 7; run++) {
            List<String> found = column(query, values);
            if (expected.isEmpty() || !found.equals(expected))
                throw new AssertionError(query + " gave " + found + ", not " + expected);
        }
    }

    static void queries() throws SQLException {
        column("SET enable_indexscan = off; SET enable_bitmapscan = off");
        List<String> inWindow = column("""
            SELECT segment FROM units WHERE label IN ('bus', 'tram') AND segment &&
            irwi_window(place('station'), '[2024-05-06 08:00Z, 2024-05-06 09:00Z)') ORDER BY 1""");
        List<String> nearest =
            column("SELECT round(segment <-> point(30, 40))::int FROM units ORDER BY 1 LIMIT 9");
        List<String> matching = column("SELECT id FROM trips WHERE trip @@ ARRAY['"
            + String.join("','", STEPS) + "']::irwi_step[] ORDER BY 1");
        column("RESET ALL; SET plan_cache_mode = force_generic_plan");

        check(inWindow, """
            SELECT segment FROM units WHERE label = ANY (?)
            AND segment && irwi_window(?, tstzrange(?, ?)) ORDER BY 1""",
            RIDES, STATION, EIGHT, EIGHT.plusHours(1));
        check(List.of("true"),
            "SELECT (pg_stat_get_xact_numscans('units_irwi'::regclass) >= 7)::text");
        check(nearest, "SELECT round(segment <-> ?)::int FROM units ORDER BY segment <-> ? LIMIT 9",
            new PGpoint(30, 40), new PGpoint(30, 40));
        check(matching, """
            SELECT trajectory_id FROM irwi_sequential_query(?, irwi_step(?::irwi_region, ?, ?),
                irwi_step(labels => ?, within => ?::interval))""",
            "units", "BOX(4600 4600,5400 5400)", null, WALK, RIDES, "PT3M");
        check(matching, "SELECT id FROM trips WHERE trip @@ ?::irwi_step[] ORDER BY 1",
            (Object) STEPS);
    }

    static void binaryCopy() throws Exception {
        CopyManager manager = connection.unwrap(PGConnection.class).getCopyAPI();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        column("CREATE TEMP TABLE copied (LIKE trips INCLUDING INDEXES)");
        manager.copyOut("COPY (SELECT * FROM trips WHERE id < 50) TO STDOUT BINARY", bytes);
        manager.copyIn(
            "COPY copied FROM STDIN BINARY", new ByteArrayInputStream(bytes.toByteArray()));
        check(column("SELECT trip FROM trips WHERE id < 50 ORDER BY id"),
            "SELECT trip FROM copied ORDER BY id");
    }

    public static void main(String[] args) throws Exception {
        try (Connection opened = DriverManager.getConnection(args[0])) {
            connection = opened;
            connection.setAutoCommit(false);
            queries();
            binaryCopy();
        }
    }
}
