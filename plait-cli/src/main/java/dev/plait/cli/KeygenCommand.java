package dev.plait.cli;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE_NEW;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystem;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.AclEntry;
import java.nio.file.attribute.AclEntryPermission;
import java.nio.file.attribute.AclEntryType;
import java.nio.file.attribute.AclFileAttributeView;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "keygen",
    description = "Write a random secret to a new file that only its owner can read.",
    footer = {"%nExample:", "  plait keygen plait.secret"})
final class KeygenCommand implements Callable<Integer> {
  private static final int SECRET_BYTES = 32;

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      arity = "0..1",
      description = "The file, which must not exist. Default: plait.secret.")
  Path file = Path.of("plait.secret");

  @Override
  public Integer call() throws IOException {
    byte[] secret = new byte[SECRET_BYTES];
    new SecureRandom().nextBytes(secret);
    ByteBuffer line = US_ASCII.encode(HexFormat.of().formatHex(secret) + "\n");
    FileChannel channel = create();
    try (channel) {
      restrictAccessList();
      while (line.hasRemaining()) {
        channel.write(line);
      }
      channel.force(true);
    } catch (IOException e) {
      Files.delete(file);
      throw new IOException("cannot write " + file + ": " + e.getMessage(), e);
    }
    spec.commandLine()
        .getOut()
        .println("wrote " + file + "; copy it to the other end, and give both --secret-file");
    return 0;
  }

  private FileChannel create() throws IOException {
    try {
      return isPosix(file.getFileSystem())
          ? FileChannel.open(
              file,
              Set.of(CREATE_NEW, WRITE),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")))
          : FileChannel.open(file, CREATE_NEW, WRITE);
    } catch (FileAlreadyExistsException e) {
      throw new IOException(file + " exists already, and keygen never replaces a file", e);
    } catch (NoSuchFileException e) {
      throw new IOException("cannot write " + file + ": its folder does not exist", e);
    } catch (AccessDeniedException e) {
      throw new IOException("cannot write " + file + ": permission denied", e);
    }
  }

  /** Windows has no mode bits, and a new file inherits its folder's list. */
  private void restrictAccessList() throws IOException {
    if (isPosix(file.getFileSystem())) {
      return;
    }
    AclFileAttributeView list = Files.getFileAttributeView(file, AclFileAttributeView.class);
    if (list == null) {
      throw new IOException("this file system cannot keep others from reading it");
    }
    list.setAcl(
        List.of(
            AclEntry.newBuilder()
                .setType(AclEntryType.ALLOW)
                .setPrincipal(list.getOwner())
                .setPermissions(AclEntryPermission.values())
                .build()));
  }

  private static boolean isPosix(FileSystem fileSystem) {
    return fileSystem.supportedFileAttributeViews().contains("posix");
  }
}
