package lacewarm;

import java.io.BufferedReader;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/**
 * The host for the JVM: {@code java lacewarm.Host JAR}. Each trial loads the executor's classes afresh.
 * Whatever it cannot undo ends the process, with the trial's exit code.
 */
public final class Host {
    private static volatile CompletableFuture<Integer> exitCode;
    private static Leftovers leftovers;

    /** Thrown by {@link #exit}, which must not return. */
    private static final class Exited extends Error {
        Exited() {
            super(null, null, false, false);
        }
    }

    public static void main(String[] arguments) throws Exception {
        Jar jar = new Jar(arguments[0]);
        System.setProperty("java.class.path", arguments[0]);
        leftovers = new Leftovers();
        BufferedReader requests =
                new BufferedReader(new InputStreamReader(new FileInputStream(FileDescriptor.in), StandardCharsets.UTF_8));
        say("ready");
        for (String request; (request = requests.readLine()) != null; ) {
            int code = run(jar, strings(request));
            if (!leftovers.clear()) {
                System.exit(code);
            }
            say("exit " + (code & 0xff));
        }
        Runtime.getRuntime().halt(0);
    }

    /** The executor's calls of {@code System.exit} come here. */
    public static void exit(int code) {
        leftovers.silence();
        exitCode.complete(code);
        throw new Exited();
    }

    private static int run(Jar jar, String[] arguments) throws Exception {
        ClassLoader loader = jar.newLoader();
        CompletableFuture<Integer> code = exitCode = new CompletableFuture<>();
        boolean[] hasThrown = {false};
        Thread main = new Thread(() -> hasThrown[0] = !callMain(jar, loader, arguments), "main");
        main.setContextClassLoader(loader);
        leftovers.begin();
        main.start();
        // As the JVM does, it waits for every thread that is no daemon.
        for (Thread next = main; next != null && !code.isDone(); next = leftovers.anyWorkingThread()) {
            next.join(20);
        }
        code.complete(hasThrown[0] ? 1 : 0);
        return code.get();
    }

    private static boolean callMain(Jar jar, ClassLoader loader, String[] arguments) {
        try {
            Method main = Class.forName(jar.mainClass, false, loader).getMethod("main", String[].class);
            main.setAccessible(true);
            main.invoke(null, (Object) arguments);
            return true;
        } catch (ReflectiveOperationException | Error failure) {
            Throwable cause = failure instanceof InvocationTargetException ? failure.getCause() : failure;
            if (!exitCode.isDone()) {
                Thread thread = Thread.currentThread();
                thread.getUncaughtExceptionHandler().uncaughtException(thread, cause);
            }
            return false;
        }
    }

    private static void say(String message) throws IOException {
        byte[] line = ("\0warm: " + message + "\n").getBytes(StandardCharsets.UTF_8);
        new FileOutputStream(FileDescriptor.err).write(line);
        new FileOutputStream(FileDescriptor.out).write(line);
    }

    /** Reads a JSON array of strings. */
    private static String[] strings(String json) {
        List<String> strings = new ArrayList<>();
        for (int at = json.indexOf('"'); at >= 0; at = json.indexOf('"', at + 1)) {
            StringBuilder text = new StringBuilder();
            for (char next; (next = json.charAt(++at)) != '"'; text.append(next)) {
                if (next == '\\' && json.charAt(++at) == 'u') {
                    next = (char) Integer.parseInt(json.substring(at + 1, at + 5), 16);
                    at += 4;
                } else if (next == '\\') {
                    next = "\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(json.charAt(at)));
                }
            }
            strings.add(text.toString());
        }
        return strings.toArray(new String[0]);
    }
}
