"""The blueprint that the staff's modules share."""

from flask import Blueprint

blueprint = Blueprint("staff", __name__)
