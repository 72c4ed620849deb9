import java.io.ByteArrayInputStream;
import java.io.FileInputStream;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpRequest.BodyPublisher;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;

/** Java's HttpClient, as a client program of compare.py. By default it offers h2c, and h2 over TLS. */
public class Client {
    private static final int TIMEOUT_S = 20;

    public static void main(String[] arguments) throws Exception {
        HttpClient client = HttpClient.newBuilder().sslContext(trusting(arguments[0])).build();
        for (String call : new String(System.in.readAllBytes()).strip().split("[\n;]")) {
            String[] words = call.split(" ");
            System.out.println(send(client, words[0], words[1], words[2], "x".repeat(Integer.parseInt(words[3]))));
        }
    }

    private static String send(HttpClient client, String method, String url, String habit, String body)
            throws InterruptedException {
        BodyPublisher content = habit.equals("chunked")
                ? BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body.getBytes()))
                : BodyPublishers.ofString(body);
        HttpRequest request = HttpRequest.newBuilder(URI.create(url))
                .method(method, content)
                .expectContinue(habit.equals("continue"))
                .build();
        try {
            HttpResponse<String> response =
                    client.sendAsync(request, HttpResponse.BodyHandlers.ofString()).get(TIMEOUT_S, TimeUnit.SECONDS);
            return response.statusCode() + " " + response.body();
        } catch (ExecutionException failure) {
            return "error";
        } catch (TimeoutException failure) {
            return "timeout";
        }
    }

    private static SSLContext trusting(String caFile) throws Exception {
        KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
        store.load(null, null);
        try (FileInputStream file = new FileInputStream(caFile)) {
            for (Certificate ca : CertificateFactory.getInstance("X.509").generateCertificates(file)) {
                store.setCertificateEntry("ca-" + store.size(), ca);
            }
        }
        TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
        trust.init(store);
        SSLContext context = SSLContext.getInstance("TLS");
        context.init(null, trust.getTrustManagers(), null);
        return context;
    }
}
