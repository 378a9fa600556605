package dev.plait.cli.tunnel;

import static dev.plait.cli.tunnel.Rig.assertReset;
import static dev.plait.cli.tunnel.Rig.await;
import static org.assertj.core.api.Assertions.assertThat;

import dev.plait.cli.common.HostPort;
import dev.plait.cli.tunnel.Rig.Flow;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The packaged command between curl and nginx, under real signals. */
class TunnelIT extends WithRig {
  private static final int DOWNLOADS = 500;
  private static final String REVERSE = ".*on the server.*";
  private static final String CURL = "-q --noproxy * --silent --show-error --fail";

  @TempDir Path folder;
  private Map<String, String> environment = Map.of();
  private Program nginx;
  private HostPort web;

  @ParameterizedTest
  @ValueSource(strings = {"yamux", "smux2"})
  void fiveHundredDownloadsAtOnceArriveIntactBothWays(String protocol) throws Exception {
    environment = protocol.equals("yamux") ? Map.of("PLAIT_SECRET", "for a test") : Map.of();
    Random random = new Random(1);
    for (int i = 1; i <= DOWNLOADS; i++) {
      byte[] content = new byte[random.nextInt(i % 50 == 0 ? 4_000_000 : 300_000)];
      random.nextBytes(content);
      Files.write(folder.resolve("file" + i), content);
    }
    startNginx();
    Program server = server("--listen 0 --metrics 0 --protocol " + protocol);
    Program client = client(server.address(), "--connections 2 --protocol " + protocol);
    HostPort metrics = server.address(".*metrics.*", 1);
    downloadAll(client.address(), metrics);
    downloadAll(client.address(REVERSE, 1), metrics);
    assertThat(server.output() + client.output()).doesNotContain("plait:");
  }

  @Test
  void aServerKilledMidwayFailsTheDownloadsAndItsSuccessorGetsTheForwards() throws Exception {
    Files.write(folder.resolve("small"), new byte[100]);
    Files.write(folder.resolve("slow"), new byte[20_000_000]);
    startNginx();
    Program server = server("--listen 0");
    Program client = client(server.address(), "--protocol yamux");
    List<Program> downloads = new ArrayList<>();
    for (HostPort entrance : List.of(client.address(), client.address(REVERSE, 1))) {
      // Without the length, only a reset tells curl that the body is not whole.
      Path part = folder.resolve("part" + downloads.size());
      downloads.add(
          curl(
              "--ignore-content-length -o "
                  + part.getFileName()
                  + " http://"
                  + entrance
                  + "/slow"));
      await(() -> Files.exists(part), () -> "the download to start");
    }
    server.close();
    for (Program download : downloads) {
      assertThat(download.exitCode()).as(download.output()).isEqualTo(56);
    }
    server("--listen " + server.address());
    for (HostPort entrance : List.of(client.address(REVERSE, 2), client.address())) {
      assertThat(curl("-o again http://" + entrance + "/small").exitCode()).isZero();
      assertThat(folder.resolve("again")).hasSize(100);
    }
  }

  @Test
  void sigtermDrainsWithinItsLimit() throws Exception {
    web = rig.target();
    Program server = server("--listen 0 --drain-timeout 600");
    Program client = client(server.address(), "--drain-timeout 1");
    Flow finishing = rig.connect(client.address().resolve());
    Flow endless = rig.connect(client.address(REVERSE, 1).resolve());
    endless.assertAlive();
    server.signal("TERM");
    server.awaitOutput("stopping: 2 connections");
    InetSocketAddress listener = server.address().resolve();
    await(() -> Rig.isFree(listener), () -> "the server to stop listening");
    finishing.assertAlive();
    finishing.far().close();
    assertThat(finishing.near().getInputStream().read()).isEqualTo(-1);
    finishing.near().close();
    endless.assertAlive();
    client.signal("TERM");
    assertThat(client.exitCode()).isZero();
    assertThat(client.output()).contains("resetting 1 connection");
    assertReset(endless.near());
    assertReset(endless.far());
    assertThat(server.exitCode()).isZero();
  }

  /** nginx is held still until every request is in the tunnel, so they do overlap. */
  private void downloadAll(HostPort entrance, HostPort metrics) throws Exception {
    double before = metric(metrics, "plait_streams_active");
    nginx.signal("STOP");
    List<Program> curls = new ArrayList<>();
    // One curl runs at most 300 transfers.
    for (String range : List.of("1-250", "251-" + DOWNLOADS)) {
      curls.add(
          curl(
              "--parallel --parallel-immediate --parallel-max 250 -o copy#1 http://"
                  + (entrance + "/file[" + range + "]")));
    }
    await(() -> metric(metrics, "plait_streams_active") >= DOWNLOADS, () -> "500 streams at once");
    nginx.signal("CONT");
    for (Program curl : curls) {
      assertThat(curl.exitCode()).as(curl.output()).isZero();
    }
    for (int i = 1; i <= DOWNLOADS; i++) {
      assertThat(sha256("copy" + i)).as("download %d", i).isEqualTo(sha256("file" + i));
      Files.delete(folder.resolve("copy" + i));
    }
    await(() -> metric(metrics, "plait_streams_active") <= before, () -> "the streams to end");
  }

  private static double metric(HostPort metrics, String name) throws IOException {
    Matcher line = Pattern.compile("(?m)^" + name + " (.*)").matcher(Rig.get(metrics, "/metrics"));
    assertThat(line.find()).isTrue();
    return Double.parseDouble(line.group(1));
  }

  private byte[] sha256(String file) throws Exception {
    return MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(folder.resolve(file)));
  }

  private void startNginx() throws Exception {
    web = rig.target();
    rig.closeTarget();
    Files.writeString(
        folder.resolve("nginx.conf"),
        """
        daemon off; master_process off; pid nginx.pid;
        events { worker_connections 2048; }
        http {
          access_log off; keepalive_timeout 0;
          client_body_temp_path t; proxy_temp_path t; fastcgi_temp_path t;
          uwsgi_temp_path t; scgi_temp_path t;
          server { listen %s backlog=1024; root .; location /slow { limit_rate 200k; } }
        }
        """
            .formatted(web));
    Path debian = Path.of("/usr/sbin/nginx");
    String program = Files.exists(debian) ? debian.toString() : "nginx";
    nginx = start(List.of(program, "-e", "stderr", "-p", folder.toString(), "-c", "nginx.conf"));
    await(() -> Files.exists(folder.resolve("nginx.pid")), nginx::output);
  }

  private Program server(String arguments) throws IOException {
    return start(
        Program.plait("server --allow " + web + " --allow-listen 127.0.0.1:0 " + arguments));
  }

  private Program client(HostPort server, String arguments) throws IOException {
    return start(
        Program.plait("client " + server + " -L 0:" + web + " -R 0:" + web + " " + arguments));
  }

  private Program curl(String arguments) throws IOException {
    return start(Program.command(List.of("curl"), CURL + " " + arguments));
  }

  private Program start(List<String> command) throws IOException {
    return rig.keep(new Program(folder, environment, command));
  }
}
