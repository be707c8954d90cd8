<?xml version="1.0"?>
<robot name="scara">
  <link name="base"/>
  <link name="upper_arm">
    <inertial>
      <origin xyz="0.175 0 0"/>
      <mass value="4"/>
      <inertia ixx="0.08" iyy="0.08" izz="0.08" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="forearm">
    <inertial>
      <origin xyz="0.125 0 0"/>
      <mass value="3"/>
      <inertia ixx="0.04" iyy="0.04" izz="0.04" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="quill">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="1"/>
      <inertia ixx="0" iyy="0" izz="0" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="flange">
    <inertial>
      <origin xyz="0 0 0"/>
      <mass value="0.5"/>
      <inertia ixx="0.02" iyy="0.02" izz="0.02" ixy="0" ixz="0" iyz="0"/>
    </inertial>
  </link>
  <link name="gripper"/>

  <joint name="shoulder" type="revolute">
    <parent link="base"/>
    <child link="upper_arm"/>
    <origin xyz="0 0 0.5"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.8" upper="2.8" effort="100" velocity="5"/>
  </joint>
  <joint name="elbow" type="revolute">
    <parent link="upper_arm"/>
    <child link="forearm"/>
    <origin xyz="0.35 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-2.6" upper="2.6" effort="100" velocity="5"/>
  </joint>
  <joint name="lift" type="prismatic">
    <parent link="forearm"/>
    <child link="quill"/>
    <origin xyz="0.25 0 0"/>
    <axis xyz="0 0 -1"/>
    <limit lower="0" upper="0.3" effort="100" velocity="5"/>
  </joint>
  <joint name="roll" type="revolute">
    <parent link="quill"/>
    <child link="flange"/>
    <origin xyz="0 0 0"/>
    <axis xyz="0 0 1"/>
    <limit lower="-3.14" upper="3.14" effort="100" velocity="5"/>
  </joint>
  <joint name="mount" type="fixed">
    <parent link="flange"/>
    <child link="gripper"/>
    <origin xyz="0 0 -0.05"/>
  </joint>
</robot>
