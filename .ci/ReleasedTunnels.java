import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.Callable;
import java.util.concurrent.Future;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeUnit;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Runs the released command's tunnel against today's, in both roles. The arguments are the released
 * jar, today's jar and a folder to write in.
 */
final class ReleasedTunnels {
  private static final String HOST = "127.0.0.1";
  private static final int WAIT_MILLIS = 30_000;

  /** Several windows' worth, so that credit has to come back. */
  private static final int LENGTH = 3_000_000;

  private static final String LOCAL = "$";
  private static final String REMOTE = " \\(on the server";

  private final Path logs;
  private final Path secret;
  private final Random random = new Random(1);

  private record Version(String name, String jar) {}

  private ReleasedTunnels(Path folder, String name) throws IOException {
    logs = Files.createDirectory(folder.resolve(name));
    secret = folder.resolve("secret");
  }

  public static void main(String[] arguments) throws Exception {
    // For a signal, which skips every close.
    Runtime.getRuntime()
        .addShutdownHook(
            new Thread(() -> ProcessHandle.current().children().forEach(p -> p.destroyForcibly())));
    Version released = new Version("released", arguments[0]);
    Version current = new Version("current", arguments[1]);
    ReleasedTunnels one = new ReleasedTunnels(Path.of(arguments[2]), "released-server");
    ReleasedTunnels other = new ReleasedTunnels(Path.of(arguments[2]), "released-client");
    one.writeSecret(released);
    Future<?> meanwhile =
        inBackground(
            () -> {
              other.checkAll(current, released);
              return null;
            });
    try {
      one.checkAll(released, current);
    } finally {
      // Also after a failure, so that its processes are stopped.
      meanwhile.get();
    }
  }

  private void writeSecret(Version version) throws Exception {
    try (Command keygen = start(version, List.of("keygen", secret.toString()))) {
      keygen.awaitSuccess();
    }
  }

  private void checkAll(Version server, Version client) throws Exception {
    for (String flags :
        List.of("--protocol yamux", "--protocol smux1", "--protocol smux2 --realm example")) {
      System.out.println(server.name + " server, " + client.name + " client, " + flags);
      checkForwards(server, client, flags);
    }
    System.out.println(server.name + " server, " + client.name + " client, bare");
    checkBare(server, client);
  }

  private void checkForwards(Version serving, Version dialling, String flags) throws Exception {
    try (ServerSocket far = listen();
        ServerSocket near = listen();
        Command server =
            tunnel(
                serving,
                "server --listen 0 --allow %s --allow-listen %s:* %s"
                    .formatted(addressOf(far), HOST, flags));
        Command client =
            tunnel(
                dialling,
                "client %s:%d -L 0:%s -R 0:%s %s"
                    .formatted(HOST, server.port(LOCAL), addressOf(far), addressOf(near), flags))) {
      carry(client.port(LOCAL), far);
      carry(client.port(REMOTE), near);
    } catch (Exception e) {
      throw withLogs(e);
    }
  }

  private void checkBare(Version serving, Version dialling) throws Exception {
    try (ServerSocket far = listen();
        Command server = tunnel(serving, "server --listen 0 --target " + addressOf(far));
        Command client =
            tunnel(dialling, "client %s:%d -L 0".formatted(HOST, server.port(LOCAL)))) {
      carry(client.port(LOCAL), far);
    } catch (Exception e) {
      throw withLogs(e);
    }
  }

  /** The reply follows the request's end, so a half-close has to cross too. */
  private void carry(int port, ServerSocket destination) throws Exception {
    try (Socket caller = new Socket(HOST, port);
        Socket callee = destination.accept()) {
      transfer(caller, callee);
      transfer(callee, caller);
    }
  }

  private void transfer(Socket from, Socket to) throws Exception {
    byte[] sent = new byte[LENGTH];
    random.nextBytes(sent);
    Future<?> sending =
        inBackground(
            () -> {
              from.getOutputStream().write(sent);
              from.shutdownOutput();
              return null;
            });
    byte[] received =
        inBackground(() -> to.getInputStream().readNBytes(LENGTH + 1))
            .get(WAIT_MILLIS, TimeUnit.MILLISECONDS);
    int at = Arrays.mismatch(sent, received);
    if (at >= 0) {
      throw new IOException(
          "sent %d bytes and received %d, which differ at %d"
              .formatted(LENGTH, received.length, at));
    }
    sending.get(WAIT_MILLIS, TimeUnit.MILLISECONDS);
  }

  private static <T> Future<T> inBackground(Callable<T> work) {
    FutureTask<T> task = new FutureTask<>(work);
    Thread thread = new Thread(task);
    thread.setDaemon(true);
    thread.start();
    return task;
  }

  private static ServerSocket listen() throws IOException {
    ServerSocket listener = new ServerSocket(0, 1, InetAddress.getByName(HOST));
    listener.setSoTimeout(WAIT_MILLIS);
    return listener;
  }

  private static String addressOf(ServerSocket listener) {
    return HOST + ":" + listener.getLocalPort();
  }

  private Command tunnel(Version version, String line) throws IOException {
    List<String> words = new ArrayList<>(List.of(line.split(" ")));
    words.addAll(List.of("--secret-file", secret.toString()));
    return start(version, words);
  }

  private Command start(Version version, List<String> words) throws IOException {
    String java = Path.of(System.getProperty("java.home"), "bin", "java").toString();
    List<String> line = new ArrayList<>(List.of(java, "-XX:+UseSerialGC", "-jar", version.jar));
    line.addAll(words);
    Path log = logs.resolve(words.get(0) + ".log");
    ProcessBuilder builder = new ProcessBuilder(line);
    builder.environment().remove("PLAIT_SECRET");
    return new Command(builder.redirectErrorStream(true).redirectOutput(log.toFile()).start(), log);
  }

  private IOException withLogs(Exception cause) throws IOException {
    StringBuilder message =
        new StringBuilder("the tunnel with the " + logs.getFileName() + " failed: " + cause);
    for (String role : List.of("server", "client")) {
      Path log = logs.resolve(role + ".log");
      if (Files.exists(log)) {
        message.append("\n-- ").append(role).append('\n').append(Files.readString(log).strip());
      }
    }
    return new IOException(message.toString(), cause);
  }

  private record Command(Process process, Path log) implements AutoCloseable {
    /** Waits for the listener whose line goes on with the pattern {@code remark}. */
    int port(String remark) throws IOException, InterruptedException {
      Pattern line = Pattern.compile("(?m)^listening on \\S+:(\\d+)" + remark);
      long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(WAIT_MILLIS);
      do {
        String output = Files.readString(log);
        Matcher found = line.matcher(output.substring(0, output.lastIndexOf('\n') + 1));
        if (found.find()) {
          return Integer.parseInt(found.group(1));
        }
      } while (!process.waitFor(20, TimeUnit.MILLISECONDS) && System.nanoTime() - deadline < 0);
      throw new IOException(log.getFileName() + " has no line like " + line);
    }

    void awaitSuccess() throws IOException, InterruptedException {
      if (!process.waitFor(WAIT_MILLIS, TimeUnit.MILLISECONDS) || process.exitValue() != 0) {
        throw new IOException(log.getFileName() + ": " + Files.readString(log));
      }
    }

    @Override
    public void close() {
      process.destroyForcibly().onExit().join();
    }
  }
}
