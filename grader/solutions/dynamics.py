"""Workings for the equations of motion."""

import numpy as np

from grader.assignments import tasks
from grader.solutions.blocks import equations, folded, inline, number, numbers_tex, prose, table, tuple_of
from grader.solutions.worksheet import Working, Worksheet
from reference.amounts import Values
from reference.bodies import evaluate_bodies


def mass_matrix(task: tasks.MassMatrix, sheet: Worksheet) -> Working:
    chain, formulas, q = sheet.chain, sheet.formulas, sheet.inputs[task.at]
    yield prose(r"""
The kinetic energy is $\frac{1}{2} \dot q^T M \dot q$. Each link adds the motion of its centre and its rotation:

$$M = \sum_i m_i J_{v,i}^T J_{v,i} + J_{\omega,i}^T R_i I_i R_i^T J_{\omega,i}$$""")
    yield from _masses(task, sheet)
    jacobians = [chain.link_jacobian(q, link) for link in range(1, chain.n + 1)]
    pairs = (
        equations(f"J_{{v,{i}}} = {numbers_tex(j[:3])}", rf"J_{{\omega,{i}}} = {numbers_tex(j[3:])}")
        for i, j in enumerate(jacobians, start=1)
    )
    yield folded("The Jacobians of each mass", "".join(pairs))
    if formulas.short_dynamics:
        matrix = formulas.arm.mass_matrix(formulas.q)
        entries = {f"M_{{{i + 1}{j + 1}}}": matrix[i, j] for i in range(chain.n) for j in range(i, chain.n)}
        yield folded("The formula, entry by entry", formulas.entries(entries))
    least = np.linalg.eigvalsh(sheet.answer(task))[0]
    yield prose(f"As a check, $M$ is symmetric and has no negative eigenvalue. The smallest is {number(least)}.")


def _masses(task: tasks.DynamicsTask, sheet: Worksheet) -> Working:
    if sheet.first_time("masses", task.at):
        chain = sheet.chain
        masses, centres, _ = evaluate_bodies(chain.bodies, Values(chain.parameters))
        places = [chain.fk(sheet.inputs[task.at], i)[:3] @ [*centre, 1] for i, centre in enumerate(centres, start=1)]
        rows = [(str(i + 1), f"{masses[i]:g}", tuple_of(place)) for i, place in enumerate(places)]
        yield table(["link", inline("m_i"), "centre of mass in the base frame"], rows)


def coriolis(task: tasks.Coriolis, sheet: Worksheet) -> Working:
    yield prose(r"""
Differentiate $M$, and sum the Christoffel symbols over the joint velocities:

$$C_{ij} = \sum_k \frac{1}{2} \left(\frac{\partial M_{ij}}{\partial q_k} + \frac{\partial M_{ik}}{\partial q_j}
- \frac{\partial M_{jk}}{\partial q_i}\right) \dot q_k$$""")
    others = "" if task.christoffel else r" Any other matrix with the same product $C \dot q$ is right too."
    yield prose(r"For this $C$, the matrix $\dot M - 2C$ is skew-symmetric." + others)
    yield equations(rf"C \dot q = {numbers_tex(sheet.answer(task) @ sheet.inputs[task.velocity])}")


def gravity(task: tasks.Gravity, sheet: Worksheet) -> Working:
    yield prose(r"""
With $z_i$ the height of mass $i$, the potential energy is $V = \sum_i m_i g_0 z_i$, and $g = \partial V / \partial q$.
That is the sum of the third rows of the $J_{v,i}$, each times $m_i g_0$.""")
    yield from _masses(task, sheet)
    if sheet.formulas.short:
        vector = sheet.formulas.arm.gravity(sheet.formulas.q)
        yield sheet.formulas.entries({f"g_{{{i}}}": entry for i, entry in enumerate(vector, start=1)})


def torque(task: tasks.Torque, sheet: Worksheet) -> Working:
    q, dq, ddq = (sheet.inputs[name] for name in (task.at, task.velocity, task.acceleration))
    mass, christoffel, weight = sheet.chain.dynamics(q, dq)
    terms = " + ".join(numbers_tex(term[:, None]) for term in (mass @ ddq, christoffel @ dq, weight))
    yield prose("Add the inertial, the Coriolis and centrifugal, and the gravity terms.")
    yield equations(rf"M \ddot q + C \dot q + g = {terms}")
