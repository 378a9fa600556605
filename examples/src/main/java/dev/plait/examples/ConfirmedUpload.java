package dev.plait.examples;

import dev.plait.Session;
import dev.plait.Stream;
import dev.plait.Upload;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.concurrent.CompletableFuture;

/** Sends a file and waits until the peer has it, and then one whose source fails on the way. */
public final class ConfirmedUpload {
  private ConfirmedUpload() {}

  static void send(Session session, InputStream file) throws IOException {
    try (Stream stream = session.open();
        Upload upload = stream.upload()) {
      file.transferTo(upload);
      upload.finish();
      stream.awaitDelivery();
    }
  }

  public static void main(String[] args) throws IOException {
    Loopback tcp = Loopback.connect();
    try (Session sender = Session.client(tcp.dialled());
        Session receiver = Session.server(tcp.accepted())) {
      send(sender, new ByteArrayInputStream(new byte[100_000]));
      System.out.println("delivered");
      receive(receiver.accept());

      FailingFile failing = new FailingFile(receiver);
      try {
        send(sender, failing);
      } catch (IOException e) {
        System.out.println(e.getMessage());
      }
      receive(failing.accepted.join());
    }
  }

  private static void receive(Stream stream) {
    try (stream) {
      System.out.println("received " + stream.inputStream().readAllBytes().length + " bytes");
    } catch (IOException e) {
      System.out.println(e.getMessage());
    }
  }

  /** Fails once the receiver has its stream. One that is reset sooner is never accepted. */
  private static final class FailingFile extends InputStream {
    final CompletableFuture<Stream> accepted = new CompletableFuture<>();
    private final Session receiver;

    FailingFile(Session receiver) {
      this.receiver = receiver;
    }

    @Override
    public int read() throws IOException {
      return read(new byte[1], 0, 1);
    }

    @Override
    public int read(byte[] bytes, int offset, int length) throws IOException {
      accepted.complete(receiver.accept());
      throw new IOException("the disk failed");
    }
  }
}
