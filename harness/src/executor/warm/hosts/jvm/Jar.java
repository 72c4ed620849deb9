package lacewarm;

import java.io.ByteArrayOutputStream;
import java.io.DataOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.net.JarURLConnection;
import java.net.URL;
import java.net.URLClassLoader;
import java.net.URLConnection;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.CodeSigner;
import java.security.CodeSource;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.jar.Attributes;
import java.util.jar.JarFile;
import java.util.jar.Manifest;

/** The executor's classes, with {@code System.exit} turned into {@link Host#exit}. */
final class Jar {
    /** Loaded once, since their static state is only caches. Every other class is loaded for each trial. */
    private static final String[] LIBRARIES = {
        "kotlin.", "kotlinx.serialization.", "scala.", "okhttp3.", "okio.", "com.google.gson.", "com.google.common.",
        "com.fasterxml.", "org.antlr.", "org.tomlj.", "org.json.",
    };

    final String mainClass;
    private final URL[] path;
    private final Loader libraries;
    private final Map<String, Definition> definitions = new ConcurrentHashMap<>();

    Jar(String file) throws IOException {
        try (JarFile jar = new JarFile(file)) {
            Attributes attributes = jar.getManifest().getMainAttributes();
            for (String name : List.of("Launcher-Agent-Class", "Add-Opens", "Add-Exports")) {
                if (attributes.getValue(name) != null) {
                    System.err.println("the jar's manifest has " + name);
                    System.exit(1);
                }
            }
            mainClass = attributes.getValue("Main-Class").trim();
        }
        path = new URL[] {new File(file).getCanonicalFile().toURI().toURL()};
        libraries = new Loader();
    }

    ClassLoader newLoader() {
        return new Loader();
    }

    private static boolean isLibrary(String name) {
        for (String prefix : LIBRARIES) {
            if (name.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }

    private static final class Definition {
        byte[] bytes;
        Manifest manifest;
        CodeSource source;
    }

    private final class Loader extends URLClassLoader {
        Loader() {
            super(path, ClassLoader.getPlatformClassLoader());
        }

        @Override
        protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
            if (name.equals(Host.class.getName())) {
                return Host.class;
            }
            if (this != libraries && isLibrary(name)) {
                return libraries.loadClass(name, resolve);
            }
            if (!definitions.containsKey(name)) {
                return super.loadClass(name, resolve);
            }
            synchronized (getClassLoadingLock(name)) {
                Class<?> loaded = findLoadedClass(name);
                return loaded != null ? loaded : findClass(name);
            }
        }

        @Override
        public URL findResource(String name) {
            return this == libraries ? super.findResource(name) : libraries.findResource(name);
        }

        @Override
        protected Class<?> findClass(String name) throws ClassNotFoundException {
            Definition found = definitions.containsKey(name) ? definitions.get(name) : read(name);
            definitions.put(name, found);
            String packageName = name.substring(0, Math.max(0, name.lastIndexOf('.')));
            if (found.manifest != null && !packageName.isEmpty() && getDefinedPackage(packageName) == null) {
                definePackage(packageName, found.manifest, found.source.getLocation());
            }
            return defineClass(name, found.bytes, 0, found.bytes.length, found.source);
        }

        private Definition read(String name) throws ClassNotFoundException {
            URL url = findResource(name.replace('.', '/') + ".class");
            if (url == null) {
                throw new ClassNotFoundException(name);
            }
            Definition found = new Definition();
            try {
                URLConnection connection = url.openConnection();
                try (InputStream stream = connection.getInputStream()) {
                    found.bytes = redirectExit(stream.readAllBytes());
                }
                if (connection instanceof JarURLConnection) {
                    found.manifest = ((JarURLConnection) connection).getManifest();
                    url = ((JarURLConnection) connection).getJarFileURL();
                }
            } catch (IOException cause) {
                throw new ClassNotFoundException(name, cause);
            }
            found.source = new CodeSource(url, (CodeSigner[]) null);
            return found;
        }
    }

    /** Changes only the constant pool (JVMS 4.4), so it needs no security manager and fits every version. */
    private static byte[] redirectExit(byte[] bytes) throws IOException {
        ByteBuffer file = ByteBuffer.wrap(bytes);
        int count = file.getChar(8);
        int[] starts = new int[count];
        List<Integer> methods = new ArrayList<>();
        int end = 10;
        for (int index = 1; index < count; index++) {
            int tag = bytes[end];
            starts[index] = end + 1;
            if (tag == 10) {
                methods.add(end + 1);
            }
            index += tag == 5 || tag == 6 ? 1 : 0;
            end += 1 + (tag == 1 ? 2 + file.getChar(end + 1) : "..04488224444..324422".charAt(tag) - '0');
        }
        methods.removeIf(at -> !nameAt(file, starts, at).equals("java/lang/System") || !nameAt(file, starts, at + 2).equals("exit"));
        if (methods.isEmpty()) {
            return bytes;
        }
        methods.forEach(at -> file.putChar(at, (char) (count + 1)));
        file.putChar(8, (char) (count + 2));
        ByteArrayOutputStream changed = new ByteArrayOutputStream();
        DataOutputStream out = new DataOutputStream(changed);
        out.write(bytes, 0, end);
        out.writeByte(1);
        out.writeUTF("lacewarm/Host");
        out.writeByte(7);
        out.writeShort(count);
        out.write(bytes, end, bytes.length - end);
        return changed.toByteArray();
    }

    /** The name of the class or member whose index stands at an offset. */
    private static String nameAt(ByteBuffer file, int[] starts, int offset) {
        int text = starts[file.getChar(starts[file.getChar(offset)])];
        return new String(file.array(), text + 2, file.getChar(text), StandardCharsets.ISO_8859_1);
    }
}
