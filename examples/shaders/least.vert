// The least vertex shader: it says where the vertex goes.
void main() {
    gl_Position = projectionMatrix * modelViewMatrix * vec4(position, 1.0);
}
