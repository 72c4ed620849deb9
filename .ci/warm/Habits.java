import java.io.File;
import java.io.IOException;
import java.net.CookieHandler;
import java.net.CookieManager;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.locks.LockSupport;

/** An executor whose script names a habit that could lead a host astray. See check.py. */
public final class Habits {
    private static final String TEMP = System.getProperty("java.io.tmpdir");
    private static int runs;

    private static void answer() {
        boolean isUntouched = System.getProperty("litter") == null && CookieHandler.getDefault() == null;
        boolean isFresh = runs == 1 && isUntouched && new File(TEMP).list().length == 0;
        boolean isInPlace = new File("script.lace").exists() && TEMP.equals(System.getenv("TMPDIR"));
        System.out.println("{\"ast\": " + (isFresh && isInPlace ? 1 : 0) + "}");
    }

    public static void main(String[] arguments) throws IOException {
        String habit = Files.readString(Path.of(arguments[1])).trim();
        runs++;
        Files.writeString(Path.of(System.getenv("PROCESSES")), ProcessHandle.current().pid() + "\n", StandardOpenOption.APPEND);
        if (habit.equals("late")) {
            new Thread(() -> {
                LockSupport.parkNanos(50_000_000);
                answer();
            }).start();
        } else if (habit.equals("hook")) {
            Runtime.getRuntime().addShutdownHook(new Thread(Habits::answer));
        } else {
            answer();
        }
        switch (habit) {
            case "litter":
                System.setProperty("litter", "1");
                CookieHandler.setDefault(new CookieManager());
                File.createTempFile("litter", null);
                System.out.close();
                break;
            case "exit":
                try {
                    System.exit(3);
                } finally {
                    System.out.println("after the exit");
                }
                break;
            case "crash":
                System.exit(77);
                break;
            case "throw":
                throw new IllegalStateException(habit);
            case "die":
                Runtime.getRuntime().halt(99);
                break;
            default:
        }
    }
}
