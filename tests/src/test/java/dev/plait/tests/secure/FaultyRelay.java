package dev.plait.tests.secure;

import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.SocketAddress;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicReference;

/** Relays one loopback connection, keeps the client's records and can damage the next large one. */
final class FaultyRelay implements AutoCloseable {
  private static final int HEADER = 5;
  private static final int LARGE = 500;

  interface Fault {
    void forward(byte[] record, Socket server) throws IOException;
  }

  private final ServerSocket listener = new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  private final Socket server = new Socket();
  private final ByteArrayOutputStream recorded = new ByteArrayOutputStream();
  private final AtomicReference<Fault> fault = new AtomicReference<>();

  FaultyRelay(InetSocketAddress target) throws IOException {
    server.setTcpNoDelay(true);
    server.connect(target);
    new Thread(this::relay).start();
  }

  SocketAddress address() {
    return listener.getLocalSocketAddress();
  }

  void damageNext(Fault next) {
    fault.set(next);
  }

  byte[] recorded() {
    return recorded.toByteArray();
  }

  private void relay() {
    try (Socket client = listener.accept()) {
      client.setTcpNoDelay(true);
      new Thread(() -> relayBack(client)).start();
      DataInputStream in = new DataInputStream(client.getInputStream());
      while (true) {
        byte[] record = readRecord(in);
        recorded.writeBytes(record);
        Fault due = record.length > LARGE ? fault.getAndSet(null) : null;
        if (due == null) {
          server.getOutputStream().write(record);
        } else {
          due.forward(record, server);
        }
      }
    } catch (IOException expected) {
      // One of the ends has gone.
    }
  }

  private static byte[] readRecord(DataInputStream in) throws IOException {
    byte[] header = new byte[HEADER];
    in.readFully(header);
    byte[] record = Arrays.copyOf(header, HEADER + ByteBuffer.wrap(header).getChar(3));
    in.readFully(record, HEADER, record.length - HEADER);
    return record;
  }

  private void relayBack(Socket client) {
    try (OutputStream out = client.getOutputStream()) {
      server.getInputStream().transferTo(out);
    } catch (IOException expected) {
      // One of the ends has gone.
    }
  }

  @Override
  public void close() throws IOException {
    try (server) {
      listener.close();
    }
  }
}
