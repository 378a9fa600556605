import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.function.Consumer;
import org.objectweb.asm.ClassReader;
import org.objectweb.asm.ClassVisitor;
import org.objectweb.asm.ClassWriter;
import org.objectweb.asm.Handle;
import org.objectweb.asm.MethodVisitor;
import org.objectweb.asm.Opcodes;
import org.objectweb.asm.Type;
import org.objectweb.asm.commons.ClassRemapper;
import org.objectweb.asm.commons.Remapper;

/** Has the JVM resolve what one class refers to, with that class's own rights of access. */
final class References extends MethodVisitor {
  private static final ClassLoader LOADER = References.class.getClassLoader();

  private final MethodHandles.Lookup lookup;
  private final Consumer<String> resolved;
  private final Consumer<String> problems;

  private interface Resolution {
    void run() throws ReflectiveOperationException;
  }

  private References(Class<?> type, Consumer<String> resolved, Consumer<String> problems)
      throws IllegalAccessException {
    super(Opcodes.ASM9);
    this.lookup = MethodHandles.privateLookupIn(type, MethodHandles.lookup());
    this.resolved = resolved;
    this.problems = problems;
  }

  static void check(
      ClassReader file, Class<?> type, Consumer<String> resolved, Consumer<String> problems)
      throws IllegalAccessException {
    References references = new References(type, resolved, problems);
    references.checkClasses(file);
    references.checkMembers(file);
  }

  static Class<?> load(String internalName) throws ClassNotFoundException {
    return Class.forName(internalName.replace('/', '.'), false, LOADER);
  }

  /** A remapper is shown every class name, wherever in the file it stands. */
  private void checkClasses(ClassReader file) {
    Remapper names =
        new Remapper(Opcodes.ASM9) {
          @Override
          public String map(String name) {
            if (name.startsWith("io/netty/")) {
              attempt(name, () -> load(name));
            }
            return name;
          }
        };
    file.accept(new ClassRemapper(new ClassWriter(0), names), 0);
  }

  private void checkMembers(ClassReader file) {
    file.accept(
        new ClassVisitor(Opcodes.ASM9) {
          @Override
          public MethodVisitor visitMethod(
              int access, String name, String descriptor, String signature, String[] thrown) {
            return References.this;
          }
        },
        0);
  }

  @Override
  public void visitFieldInsn(int opcode, String owner, String name, String descriptor) {
    boolean isStatic = opcode == Opcodes.GETSTATIC || opcode == Opcodes.PUTSTATIC;
    int kind = isStatic ? Opcodes.H_GETSTATIC : Opcodes.H_GETFIELD;
    checkMember(new Handle(kind, owner, name, descriptor, false));
  }

  @Override
  public void visitMethodInsn(
      int opcode, String owner, String name, String descriptor, boolean isInterface) {
    int kind =
        switch (opcode) {
          case Opcodes.INVOKESTATIC -> Opcodes.H_INVOKESTATIC;
          case Opcodes.INVOKESPECIAL ->
              name.equals("<init>") ? Opcodes.H_NEWINVOKESPECIAL : Opcodes.H_INVOKESPECIAL;
          default -> Opcodes.H_INVOKEVIRTUAL;
        };
    checkMember(new Handle(kind, owner, name, descriptor, isInterface));
  }

  @Override
  public void visitInvokeDynamicInsn(
      String name, String descriptor, Handle bootstrap, Object... arguments) {
    for (Object argument : arguments) {
      if (argument instanceof Handle member) {
        checkMember(member);
      }
    }
    if (bootstrap.getOwner().equals("java/lang/invoke/LambdaMetafactory")) {
      String target = Type.getReturnType(descriptor).getInternalName();
      String method = name + arguments[0];
      attempt(target + "." + method, () -> checkLambda(load(target), method));
    }
  }

  private static void checkLambda(Class<?> target, String method) {
    List<String> needed = AbstractMethods.neededFor(target);
    if (!needed.equals(List.of(method))) {
      throw new AbstractMethodError("a lambda would have to implement " + needed);
    }
  }

  /** Plait's own members count too, since a call to one of its classes may end up in Netty. */
  private void checkMember(Handle member) {
    String owner = member.getOwner();
    if (!owner.startsWith("java") && !owner.startsWith("[")) {
      attempt(owner + "." + member.getName() + " " + member.getDesc(), () -> resolve(member));
    }
  }

  private void resolve(Handle member) throws ReflectiveOperationException {
    Class<?> owner = load(member.getOwner());
    String name = member.getName();
    if (member.getTag() <= Opcodes.H_PUTSTATIC) {
      Class<?> type = methodType("()" + member.getDesc()).returnType();
      switch (member.getTag()) {
        case Opcodes.H_GETFIELD, Opcodes.H_PUTFIELD -> lookup.findGetter(owner, name, type);
        default -> lookup.findStaticGetter(owner, name, type);
      }
      return;
    }
    if (owner.isInterface() != member.isInterface()) {
      throw new IncompatibleClassChangeError("changed between class and interface");
    }
    MethodType type = methodType(member.getDesc());
    switch (member.getTag()) {
      case Opcodes.H_INVOKESTATIC -> lookup.findStatic(owner, name, type);
      case Opcodes.H_INVOKESPECIAL -> lookup.findSpecial(owner, name, type, lookup.lookupClass());
      case Opcodes.H_NEWINVOKESPECIAL -> resolveConstructor(owner, type);
      default -> lookup.findVirtual(owner, name, type);
    }
  }

  /** A lookup refuses a protected constructor, which {@code super(...)} may call. */
  private void resolveConstructor(Class<?> owner, MethodType type)
      throws ReflectiveOperationException {
    int modifiers = owner.getDeclaredConstructor(type.parameterArray()).getModifiers();
    if (owner != lookup.lookupClass().getSuperclass() || !Modifier.isProtected(modifiers)) {
      lookup.findConstructor(owner, type);
    }
  }

  private static MethodType methodType(String descriptor) {
    return MethodType.fromMethodDescriptorString(descriptor, LOADER);
  }

  private void attempt(String reference, Resolution resolution) {
    try {
      resolution.run();
      resolved.accept(reference);
    } catch (ReflectiveOperationException | LinkageError | TypeNotPresentException e) {
      problems.accept("cannot use " + reference + ": " + e);
    }
  }
}
