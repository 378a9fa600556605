package dev.plait.netty.accept;

import dev.plait.netty.child.Child;
import dev.plait.netty.support.Tasks;
import io.netty.channel.Channel;
import java.net.SocketAddress;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The inside of a server channel that listens for streams. No socket is opened. */
public final class Port {
  private final Rendezvous rendezvous;
  private final Channel server;
  private final Function<Child, Channel> present;
  private final Consumer<Child> listener = this::take;
  private volatile @Nullable SocketAddress address;
  private volatile boolean open = true;
  private volatile boolean readBeforeBind;

  /**
   * Makes one that is not yet bound.
   *
   * @param present gives the channel that {@code server} reads for a stream, on the stream's loop
   */
  public Port(Rendezvous rendezvous, Channel server, Function<Child, Channel> present) {
    this.rendezvous = rendezvous;
    this.server = server;
    this.present = present;
  }

  public boolean isOpen() {
    return open;
  }

  public boolean isActive() {
    return open && address != null;
  }

  public @Nullable SocketAddress address() {
    return address;
  }

  public void bind(SocketAddress label) {
    address = label;
    rendezvous.listen(listener);
    if (readBeforeBind) {
      read();
    }
  }

  public void read() {
    readBeforeBind = address == null;
    rendezvous.read(listener);
  }

  public void cancelRead() {
    readBeforeBind = false;
    rendezvous.cancelRead(listener);
  }

  public void close() {
    open = false;
    rendezvous.leave(listener);
  }

  /** Makes streams fail instead of wait, where no other listener can ever come. */
  public void closeForGood() {
    rendezvous.listen(listener);
    close();
  }

  private void take(Child child) {
    Channel accepted = present.apply(child);
    if (!Tasks.run(server.eventLoop(), () -> deliver(accepted))) {
      accepted.unsafe().closeForcibly();
    }
  }

  private void deliver(Channel accepted) {
    if (open) {
      server.pipeline().fireChannelRead(accepted).fireChannelReadComplete();
    } else {
      accepted.unsafe().closeForcibly();
    }
  }
}
