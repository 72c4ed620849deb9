package lacewarm;

import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PrintStream;
import java.net.Authenticator;
import java.net.CookieHandler;
import java.net.HttpURLConnection;
import java.net.ProxySelector;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Properties;
import java.util.TimeZone;

/** Undoes what a trial leaves in the JVM: threads, streams and the defaults of the class library. */
final class Leftovers {
    private static final long MAX_HEAP = 128 << 20;
    private static final int MAX_THREADS = 100;
    private static final int UNWINDING_MILLISECONDS = 200;
    /** These serve a library's pools, and wait there. */
    private static final String[] LASTING_THREADS = {
        "OkHttp", "Okio", "Keep-Alive", "HttpClient-", "ForkJoinPool.commonPool", "CompletableFutureDelay",
    };

    private final Thread host = Thread.currentThread();
    private final Properties properties = (Properties) System.getProperties().clone();
    private final Locale locale = Locale.getDefault();
    private final ProxySelector proxies = ProxySelector.getDefault();
    private volatile boolean isSilent;

    void begin() {
        isSilent = false;
        System.setIn(InputStream.nullInputStream());
        System.setOut(stream(FileDescriptor.out, "stdout.encoding"));
        System.setErr(stream(FileDescriptor.err, "stderr.encoding"));
    }

    void silence() {
        isSilent = true;
    }

    /** Closing it leaves the descriptor open. */
    private PrintStream stream(FileDescriptor descriptor, String encodingProperty) {
        OutputStream real = new FileOutputStream(descriptor);
        String encoding = System.getProperty(encodingProperty, Charset.defaultCharset().name());
        return new PrintStream(new OutputStream() {
            @Override
            public void write(int value) throws IOException {
                write(new byte[] {(byte) value}, 0, 1);
            }

            @Override
            public void write(byte[] bytes, int start, int count) throws IOException {
                if (!isSilent) {
                    real.write(bytes, start, count);
                }
            }
        }, true, Charset.forName(encoding));
    }

    private List<Thread> threads() {
        Thread[] all = new Thread[2 * MAX_THREADS + Thread.activeCount()];
        List<Thread> threads = new ArrayList<>(Arrays.asList(all).subList(0, Thread.enumerate(all)));
        threads.remove(host);
        return threads;
    }

    Thread anyWorkingThread() {
        return threads().stream().filter(thread -> !thread.isDaemon()).findAny().orElse(null);
    }

    /** Says whether the JVM is fit for another trial. */
    boolean clear() throws InterruptedException {
        if (!FileDescriptor.out.valid() || !FileDescriptor.err.valid()) {
            return false;
        }
        silence();
        List<Thread> threads = threads();
        for (Thread thread : threads) {
            String name = thread.getName();
            if (name.equals("main")) {
                thread.join(UNWINDING_MILLISECONDS);
            } else if (name.endsWith("SelectorManager")) {
                thread.interrupt();
            }
            if (thread.isAlive() && (!thread.isDaemon() || Arrays.stream(LASTING_THREADS).noneMatch(name::startsWith))) {
                return false;
            }
        }
        restoreDefaults();
        return threads.size() < MAX_THREADS && Runtime.getRuntime().totalMemory() < MAX_HEAP;
    }

    private void restoreDefaults() {
        System.setProperties((Properties) properties.clone());
        Locale.setDefault(locale);
        TimeZone.setDefault(null);
        Thread.setDefaultUncaughtExceptionHandler(null);
        CookieHandler.setDefault(null);
        Authenticator.setDefault(null);
        ProxySelector.setDefault(proxies);
        HttpURLConnection.setFollowRedirects(true);
    }
}
